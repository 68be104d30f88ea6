"""What to try on the command line when no beats are found."""

from ecgview.analysis.quality.silence import Advice

ADVICE = Advice("--detector", "the sampling rate (--fs) and the species (--species)")

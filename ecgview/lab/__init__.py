"""The teaching lab's model: synthetic signals, noise, spectra and practice."""

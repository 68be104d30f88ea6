"""Li, Zheng and Tai's wavelet method."""

"""DICOM waveform objects (PS3.3, C.10.9 and C.10.10) of any class."""

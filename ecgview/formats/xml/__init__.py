"""HL7 aECG and the vendors' XML formats."""

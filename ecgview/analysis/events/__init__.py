"""The events that a Holter reader looks for, from a table of beats and the spans of rhythms."""

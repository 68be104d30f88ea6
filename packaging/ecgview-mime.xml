<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="text/x-wfdb-header">
    <comment>WFDB record</comment>
    <sub-class-of type="text/plain"/>
    <glob pattern="*.hea"/>
  </mime-type>
  <mime-type type="application/x-edf">
    <comment>EDF or BDF recording</comment>
    <glob pattern="*.edf"/>
    <!-- Bitmap fonts share this extension, and win unless the signature matches. -->
    <glob pattern="*.bdf"/>
    <magic><match type="string" offset="1" value="BIOSEMI"/></magic>
  </mime-type>
  <mime-type type="application/x-ishne">
    <comment>ISHNE Holter recording</comment>
    <magic><match type="string" offset="0" value="ISHNE1.0"/></magic>
  </mime-type>
  <mime-type type="application/x-scp-ecg">
    <comment>SCP-ECG recording</comment>
    <glob pattern="*.scp"/>
    <magic><match type="string" offset="16" value="SCPECG"/></magic>
  </mime-type>
  <mime-type type="application/x-alivecor-atc">
    <comment>Kardia recording</comment>
    <glob pattern="*.atc"/>
  </mime-type>
  <mime-type type="application/x-biopac-acq">
    <comment>BIOPAC recording</comment>
    <glob pattern="*.acq"/>
  </mime-type>
  <mime-type type="application/x-hl7-aecg+xml">
    <comment>HL7 annotated ECG</comment>
    <sub-class-of type="application/xml"/>
    <root-XML namespaceURI="urn:hl7-org:v3" localName="AnnotatedECG"/>
  </mime-type>
</mime-info>

; Installs for one user, with no administrator. It never touches a review, nor the settings in $LOCALAPPDATA\ecgview.
Target amd64-unicode
RequestExecutionLevel user
ManifestDPIAware true
SetCompressor /SOLID lzma
SetCompressorDictSize 32
Name ecgview
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\ecgview"
BrandingText "ecgview ${VERSION} is not a certified medical device"
VIProductVersion "${VERSION}.0"
VIAddVersionKey ProductName ecgview
VIAddVersionKey FileDescription "ecgview installer"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey LegalCopyright GPL-3.0

!include LogicLib.nsh
!include MUI2.nsh
!define WINDOW "$INSTDIR\ecgview-window.exe"
!define CLASSES "Software\Classes"
!define LISTED "Software\Microsoft\Windows\CurrentVersion\Uninstall\ecgview"
!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_FINISHPAGE_RUN "${WINDOW}"
!define MUI_WELCOMEPAGE_TEXT "This installs ecgview ${VERSION} for you alone, in about 240 MB, and needs no administrator. Your reviews and settings stay as they are.$\n$\necgview is free software under the GNU General Public License; the licences of its parts are in its folder, under _internal\licences. It is not a certified medical device."
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; ecgview joins "Open with", and takes no type away from another program.
!macro ForEachType action
    !insertmacro ${action} .hea
    !insertmacro ${action} .edf
    !insertmacro ${action} .bdf
    !insertmacro ${action} .dcm
    !insertmacro ${action} .scp
    !insertmacro ${action} .ecg
    !insertmacro ${action} .acq
    !insertmacro ${action} .atc
    !insertmacro ${action} .xml
    !insertmacro ${action} .csv
!macroend
!macro Offer type
    WriteRegStr HKCU "${CLASSES}\${type}\OpenWithProgids" ecgview.recording ""
!macroend
!macro Withdraw type
    DeleteRegValue HKCU "${CLASSES}\${type}\OpenWithProgids" ecgview.recording
!macroend

!macro RemoveProgram name
    ${Do}
        ClearErrors
        Delete "$INSTDIR\${name}"
        ${IfNot} ${Errors}
            ${Break}
        ${EndIf}
        MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "ecgview is running. Close it, then press Retry." /SD IDCANCEL IDRETRY +2
        Abort
    ${Loop}
!macroend

; By name, since someone may have put recordings in the folder.
!macro RemoveFiles
    !insertmacro RemoveProgram ecgview-window.exe
    !insertmacro RemoveProgram ecgview.exe
    RMDir /r "$INSTDIR\_internal"
!macroend

!macro TellExplorer
    System::Call 'shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)'
!macroend

Section
    !insertmacro RemoveFiles
    SetOutPath "$INSTDIR"
    File /r "${BUNDLE}\*"
    WriteUninstaller "$INSTDIR\uninstall.exe"
    SetOutPath "$DOCUMENTS"
    CreateShortcut "$SMPROGRAMS\ecgview.lnk" "${WINDOW}"

    WriteRegStr HKCU "${CLASSES}\ecgview.recording" "" "ECG recording"
    WriteRegStr HKCU "${CLASSES}\ecgview.recording\DefaultIcon" "" "${WINDOW}"
    WriteRegStr HKCU "${CLASSES}\ecgview.recording\shell\open" FriendlyAppName ecgview
    WriteRegStr HKCU "${CLASSES}\ecgview.recording\shell\open\command" "" '"${WINDOW}" "%1"'
    !insertmacro ForEachType Offer
    !insertmacro TellExplorer

    WriteRegStr HKCU "${LISTED}" DisplayName ecgview
    WriteRegStr HKCU "${LISTED}" DisplayVersion "${VERSION}"
    WriteRegStr HKCU "${LISTED}" DisplayIcon "${WINDOW}"
    WriteRegStr HKCU "${LISTED}" UninstallString '"$INSTDIR\uninstall.exe"'
    SectionGetSize 0 $0
    WriteRegDWORD HKCU "${LISTED}" EstimatedSize $0
    WriteRegDWORD HKCU "${LISTED}" NoModify 1
    WriteRegDWORD HKCU "${LISTED}" NoRepair 1
SectionEnd

Section Uninstall
    !insertmacro RemoveFiles
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR"
    Delete "$SMPROGRAMS\ecgview.lnk"
    !insertmacro ForEachType Withdraw
    DeleteRegKey HKCU "${CLASSES}\ecgview.recording"
    DeleteRegKey HKCU "${LISTED}"
    !insertmacro TellExplorer
SectionEnd

"""The File menu."""

from ecgview.formats import demo_path
from ecgview.ui.commands import exports, files
from ecgview.ui.commands.actions.action import LINE, Menu, has_record, on_window, on_workspace

ACTIONS: Menu = [
    on_window("open", "&Open…", "Ctrl+O", files.open_file),
    on_window("open_folder", "Open a &folder…", "Ctrl+Shift+O", files.open_folder),
    on_window("demo", "Open the &demo", "", lambda window: window.open(demo_path())),
    on_window("close", "&Close", "Ctrl+W", lambda window: window.close_record(), enabled=has_record),
    on_window("signal_settings", "&Signal settings…", "", files.signal_settings, enabled=has_record),
    LINE,
    on_workspace("export_counts", "&Export the counts…", "Ctrl+E", exports.export, "counts"),
    on_window("export_folder_counts", "Export the counts of a fo&lder…", "", exports.export_folder_counts),
    on_window("export_folder_measurements", "Measure a fol&der…", "", exports.export_folder_measurements),
    on_workspace("export_waves", "Export the &waves as CSV…", "Ctrl+Shift+E", exports.export, "csv"),
    on_workspace("export_wfdb", "Export WFD&B annotations…", "", exports.export, "wfdb"),
    on_workspace("export_beats", "Export the beats as CSV…", "", exports.export, "beats"),
    on_workspace("export_wfdb_beats", "Export WFDB beat labels…", "", exports.export, "wfdb-beats"),
    on_workspace("export_aecg", "Export &HL7 aECG…", "", exports.export, "aecg"),
    on_workspace("export_measurements", "Export the &measurements…", "", exports.export, "measurements"),
    on_workspace("export_audit", "Export the &audit trail…", "", exports.export, "audit"),
    on_workspace("export_pdf", "&PDF report…", "Ctrl+P", exports.export_report, False),
    on_workspace(
        "export_named_pdf",
        "PDF report with the pa&tient's name…",
        "",
        exports.export_report,
        True,
        enabled=lambda d: d.session.record.patient,
    ),
    LINE,
    on_workspace("copy_view", "Cop&y the view", "Ctrl+C", exports.copy_view),
    on_workspace("save_png", "Save the view as P&NG…", "", exports.save_view, "png"),
    on_workspace("save_svg", "Save the view as S&VG…", "", exports.save_view, "svg"),
    LINE,
    on_window("quit", "&Quit", "Ctrl+Q", lambda window: window.close()),
]

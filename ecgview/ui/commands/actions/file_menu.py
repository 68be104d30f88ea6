"""The File menu."""

from ecgview.formats import demo_path
from ecgview.ui.commands import events, exports, files
from ecgview.ui.commands.actions.action import LINE, Menu, has_record, on_window, on_workspace

ACTIONS: Menu = [
    on_window("open", "&Open a recording…", "Ctrl+O", files.open_file),
    on_window("open_folder", "Open a &folder…", "Ctrl+Shift+O", files.open_folder),
    on_window("demo", "Open the &demo", "", lambda window: window.open(demo_path())),
    on_window("close", "&Close", "Ctrl+W", lambda window: window.close_record(), enabled=has_record),
    LINE,
    on_window(
        "signal_settings",
        "&Signal settings…",
        "",
        files.signal_settings,
        enabled=lambda d: not d.session.record.is_in_memory,
    ),
    LINE,
    on_window("export", "&Export…", "Ctrl+E", exports.choose_export, events.write_conclusion, enabled=has_record),
    on_workspace("export_pdf", "&Print a report to PDF…", "Ctrl+P", exports.export_report, False),
    on_workspace("copy_view", "Cop&y the page as a picture", "Ctrl+C", exports.copy_view),
    LINE,
    on_window("quit", "&Quit", "Ctrl+Q", lambda window: window.close()),
]

SINGLE_EXPORTS: Menu = [
    on_workspace("export_counts", "Export the counts…", "", exports.export, "counts"),
    on_window("export_folder_counts", "Export the counts of a folder…", "", exports.export_folder, "counts"),
    on_window("export_folder_measurements", "Measure a folder…", "", exports.export_folder, "summary"),
    on_workspace("export_waves", "Export the waves as CSV…", "Ctrl+Shift+E", exports.export, "csv"),
    on_workspace("export_wfdb", "Export the waves as WFDB annotations…", "", exports.export, "wfdb"),
    on_workspace("export_beats", "Export the beats as CSV…", "", exports.export, "beats"),
    on_workspace("export_wfdb_beats", "Export the beats as WFDB annotations…", "", exports.export, "wfdb-beats"),
    on_workspace("export_events", "Export the events as CSV…", "", exports.export, "events"),
    on_workspace("export_aecg", "Export HL7 aECG…", "", exports.export, "aecg"),
    on_workspace("export_measurements", "Export each beat's intervals…", "", exports.export, "measurements"),
    on_workspace("export_audit", "Export the audit trail…", "", exports.export, "audit"),
    on_workspace(
        "export_named_pdf",
        "PDF report with the patient's name…",
        "",
        exports.export_report,
        True,
        enabled=lambda d: d.session.record.patient,
    ),
    on_workspace("save_png", "Save the page as PNG…", "", exports.export, "png"),
    on_workspace("save_svg", "Save the page as SVG…", "", exports.export, "svg"),
]

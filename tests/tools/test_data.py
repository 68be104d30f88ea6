import hashlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
import wfdb
from scipy.io import savemat

from tools import common
from tools import data as downloader

SIGNAL = "mitdb/1.0.0/100.dat"
WANTED = {
    "mitdb/1.0.0": ["100.atr", "100.dat", "100.hea"],
    "qtdb/1.0.0": ["sel100.atr", "sel100.dat", "sel100.hea", "sel100.q1c", "sel100.q2c"],
    "ludb/1.0.1": ["data/1.avf", "data/1.dat", "data/1.hea"],
    **{f"{name}/1.0.0": ["1.atr", "1.dat", "1.hea"] for name in ("svdb", "vfdb", "cudb")},
}
UNWANTED = ["RECORDS", "100.xws", "102-0.atr", "x_mitdb/x_108.hea", "../up.hea", "data/../../up.hea"]


class Mirror(BaseHTTPRequestHandler):
    def do_GET(self):
        server, name = self.server, self.path.lstrip("/")
        start = int(self.headers.get("Range", "bytes=0-")[6:-1]) if server.ranges else 0
        server.asked.append((name, start))
        if name not in server.files:
            return self.send_error(404)
        if not (body := server.files[name][start:]):
            return self.send_error(416)
        self.send_response(206 if start else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        return self.wfile.write(body[: server.cuts.pop(name, None)])

    def log_message(self, *_):
        pass


def whole_records(folder):
    """Noise, and an alarm after five minutes with a pulse wave beside its leads. The first lead counts the minutes."""
    minutes = np.arange(330 * 250) // (60 * 250) * 200
    savemat(folder / "a.mat", {"val": np.array([minutes, -minutes, minutes], np.int16)}, format="4")
    lines = (
        f"v101l.mat 16+24 200/{unit} 16 0 0 0 0 {name}\n" for unit, name in [("mV", "II"), ("mV", "V"), ("NU", "PLETH")]
    )
    header = f"v101l 3 250 {len(minutes)}\n{''.join(lines)}#Ventricular_Tachycardia\n#True alarm\n".encode()
    wfdb.wrsamp("em", 360, ["mV"] * 2, ["a", "b"], np.arange(1400).reshape(-1, 2) / 200, write_dir=str(folder))
    return {
        "nstdb/1.0.0/SHA256SUMS.txt": {path.name: path.read_bytes() for path in folder.glob("em.*")},
        "challenge-2015/1.0.0/training/SHA256SUMS": {
            "v101l.hea": header,
            "v101l.mat": (folder / "a.mat").read_bytes(),
            "t102s.hea": b"a tachycardia alarm",
        },
    }


@pytest.fixture
def mirror(tmp_path, tmp_path_factory, monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Mirror) as server:
        server.files, server.asked, server.cuts, server.ranges = {}, [], {}, True
        for release, names in WANTED.items():
            contents = {name: name.encode() * 500 for name in names + UNWANTED}
            listing = "".join(f"{hashlib.sha256(body).hexdigest()} {name}\n" for name, body in contents.items())
            contents["SHA256SUMS.txt"] = listing.encode()
            server.files |= {f"{release}/{name}": body for name, body in contents.items()}
        for listing, contents in whole_records(tmp_path_factory.mktemp("whole")).items():
            lines = "".join(f"{hashlib.sha256(body).hexdigest()}  {name}\n" for name, body in contents.items())
            server.files |= {f"{listing.rpartition('/')[0]}/{name}": body for name, body in contents.items()}
            server.files[listing] = lines.encode()
        monkeypatch.setattr(downloader, "SOURCE", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setattr(common, "DATA", tmp_path)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def download():
    downloader.main(["--source", downloader.SOURCE])


def test_records_arrive_directly_in_their_folders_and_only_once(mirror, tmp_path, capsys):
    download()
    assert {path: path.read_bytes() for path in tmp_path.glob("*db/*")} == {
        tmp_path / release.split("/")[0] / name.removeprefix("data/"): mirror.files[f"{release}/{name}"]
        for release, names in WANTED.items()
        for name in names
    }
    assert "qtdb: 100%" in capsys.readouterr().err
    mirror.asked.clear()
    download()
    assert sorted(name for name, _ in mirror.asked) == sorted(name for name in mirror.files if "SHA256SUMS" in name)


def test_alarms_and_electrode_motion_are_cut_as_training_reads_them(mirror, tmp_path):
    download()
    assert [path.stem for path in common.headers("alarms")] == ["v101l"]
    alarm = wfdb.read_record(tmp_path / "alarms/v101l", layout="uniform").to_legacy_record()
    assert (alarm.sig_name, alarm.comments) == (["II", "V"], ["Ventricular_Tachycardia", "True alarm"])
    assert alarm.p_signal[:, 0].tolist() == [3] * 15 * 250 + [4] * 60 * 250
    parts = [
        wfdb.read_record(tmp_path / f"noise/em{number}", layout="uniform").signals.values for number in range(1, 8)
    ]
    assert np.vstack(parts).ravel() == pytest.approx(np.arange(1400) / 200)


@pytest.mark.parametrize(("ranges", "resumed_at"), [(True, 1000), (False, 0)])
def test_a_broken_download_resumes(mirror, tmp_path, ranges, resumed_at):
    mirror.cuts[SIGNAL], mirror.ranges = 1000, ranges
    with pytest.raises(SystemExit, match=r"100\.dat: the connection broke"):
        download()
    assert not (tmp_path / "mitdb/100.dat").exists()
    download()
    assert [start for name, start in mirror.asked if name == SIGNAL] == [0, resumed_at]
    assert (tmp_path / "mitdb/100.dat").read_bytes() == mirror.files[SIGNAL]


@pytest.mark.parametrize("part", [b"wrong", b"too long" * 999, b"100.dat" * 500], ids=["wrong", "long", "whole"])
def test_any_leftover_part_ends_as_the_right_file(mirror, tmp_path, part):
    (tmp_path / "mitdb").mkdir()
    (tmp_path / "mitdb/100.dat.part").write_bytes(part)
    download()
    assert (tmp_path / "mitdb/100.dat").read_bytes() == mirror.files[SIGNAL]
    assert not list(tmp_path.rglob("*.part"))


def test_a_file_with_the_wrong_checksum_is_not_kept(mirror, tmp_path):
    mirror.files[SIGNAL] = b"damaged"
    with pytest.raises(SystemExit, match=r"100\.dat does not match its checksum"):
        download()
    assert not list(tmp_path.rglob("100.dat*"))


def test_a_users_own_file_is_never_replaced(mirror, tmp_path):
    (tmp_path / "mitdb").mkdir()
    (own := tmp_path / "mitdb/100.atr").write_bytes(b"corrected")
    with pytest.raises(SystemExit, match=r"100\.atr differs"):
        download()
    assert own.read_bytes() == b"corrected"


@pytest.mark.parametrize("name", [SIGNAL, "qtdb/1.0.0/SHA256SUMS.txt"])
def test_a_file_that_the_server_lacks_is_named(mirror, name):
    del mirror.files[name]
    with pytest.raises(SystemExit, match=f"{name}: HTTP Error 404"):
        download()


def test_a_page_in_place_of_the_checksums_is_no_success(mirror):
    mirror.files["mitdb/1.0.0/SHA256SUMS.txt"] = b"<html>Please sign in</html>"
    with pytest.raises(SystemExit, match="lists no records"):
        download()

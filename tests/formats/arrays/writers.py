"""Saves nested dictionaries of arrays as each program does."""

import struct

import h5py
import numpy as np
import openpyxl
from scipy.io import savemat


def _flat(content, prefix=""):
    for name, value in content.items():
        yield from _flat(value, f"{prefix}{name}/") if isinstance(value, dict) else [(prefix + name, value)]


def matlab5(path, content):
    def cells(value):
        if isinstance(value, dict):
            return {name: cells(each) for name, each in value.items()}
        return np.array(value, object) if isinstance(value, list) else value

    savemat(path := path.with_suffix(".mat"), cells(content), do_compression=True)
    return path


def matlab73(path, content):
    """Axes are reversed, text is 16-bit numbers, and a cell refers to a dataset under #refs#."""

    def put(file, name, value):
        if isinstance(value, list):
            cells = [put(file, f"#refs#/{name.replace('/', '')}{i}", text).ref for i, text in enumerate(value)]
            kind, value = "cell", np.array(cells, h5py.ref_dtype)
        elif isinstance(value, str):
            kind, value = "char", np.frombuffer(value.encode("utf-16-le"), "<u2")
        else:
            kind = "double"
        file[name] = np.atleast_2d(value).T
        file[name].attrs["MATLAB_class"] = np.bytes_(kind)
        return file[name]

    with h5py.File(path := path.with_suffix(".mat"), "w", userblock_size=512) as file:
        for name, value in _flat(content):
            put(file, name, value)
    with path.open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return path


def npz(path, content):
    np.savez_compressed(path := path.with_suffix(".npz"), **{n.replace("/", "."): v for n, v in _flat(content)})
    return path


def hdf5(path, content):
    with h5py.File(path := path.with_suffix(".h5"), "w") as file:
        for name, value in _flat(content):
            file[name] = value
    return path


def excel(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(path := path.with_suffix(".xlsx"))
    return path


def xls(path, rows):
    """One sheet of numbers in a compound file: the allocation table, the directory, then the workbook."""

    def record(kind, data=b""):
        return struct.pack("<2H", kind, len(data)) + data

    def entry(name, kind, child, start, size):
        title = name.encode("utf-16-le")
        return struct.pack("<64sH2B3i36xIQ", title, len(title) + 2, kind, 1, -1, -1, child, start, size)

    def begin(kind):
        return record(0x809, struct.pack("<2H12x", 0x600, kind))

    book = begin(5) + record(0x85, struct.pack("<IH2Bc", 37, 0, 1, 0, b"s")) + record(0xA) + begin(16)
    book += b"".join(record(0x203, struct.pack("<3Hd", *place, 0, value)) for place, value in np.ndenumerate(rows))
    book += record(0xA)
    count, end, free = -(-len(book) // 512), 0xFFFFFFFE, 0xFFFFFFFF
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack("<16x5H6x", 0x3E, 3, 0xFFFE, 9, 6)
    header += struct.pack("<118I", 0, 1, 1, 0, 4096, end, 0, end, 0, 0, *[free] * 108)
    table = struct.pack("<128I", 0xFFFFFFFD, end, *range(3, count + 2), end, *[free] * (126 - count))
    directory = (entry("Root Entry", 5, 1, end, 0) + entry("Workbook", 2, -1, 2, len(book))) + 2 * entry(
        "", 0, -1, 0, 0
    )
    (path := path.with_suffix(".xls")).write_bytes(header + table + directory + book.ljust(512 * count, b"\0"))
    return path

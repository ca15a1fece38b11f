"""Rewrites tests/files/exports with the real programs: python3 tests/files/write_exports.py [PROGRAM...]

Each program runs its export line of docs/files.md, and then writes its other usual files. The tests only read the
result, so they need none of these programs. A file's name says what it holds: rho, psi, stack or kraus.
"""
import json
import os
import pathlib
import re
import subprocess
import sys

import numpy as np

ROOT = pathlib.Path(__file__).resolve().parents[2]
PSI = np.array([1, 2j, 0, -3, 1 + 1j, 3]) / 5
RHO = 0.7 * np.outer(PSI, PSI.conj()) + 0.05 * np.eye(6)
STACK = np.array([RHO, np.outer(PSI, PSI.conj()), np.eye(6) / 6])
LABELS = ["00", "01", "02", "10", "11", "12"]

OCTAVE = """
psi = [1; 2i; 0; -3; 1+1i; 3] / 5; rho = 0.7 * psi * psi' + 0.05 * eye(6);
%s; rename("rho.mat", "rho-octave-manual.mat");
save("-v6", "rho-octave-6.mat", "rho"); save("-v4", "rho-octave-4.mat", "rho"); save("rho-octave.txt", "rho");
save("-hdf5", "rho-octave.h5", "rho"); save("-zip", "rho-octave.txt.gz", "rho"); csvwrite("rho-octave.csv", rho);
run.rho = rho; run.shots = 1000; run.note = "made up"; save("-hdf5", "rho-octave-structure.h5", "run");
rho_re = real(rho); rho_im = imag(rho); dims = [2 3]; save("-v7", "rho-octave-parts.mat", "rho_re", "rho_im", "dims");
sides = [rho_re rho_im]; save("-ascii", "-double", "rho-octave-halves.txt", "sides");
file = fopen("rho-octave-display.txt", "w"); fputs(file, evalc("rho")); fclose(file);
file = fopen("psi-octave-mat2str.txt", "w"); fputs(file, mat2str(psi)); fclose(file);
states = cat(3, rho, psi * psi', eye(6) / 6); save("-v7", "stack-octave-pages.mat", "states");
save("-hdf5", "stack-octave-pages.h5", "states");
K = {[1 0; 0 0.8], [0 0.6; 0 0]}; save("-hdf5", "kraus-octave-cells.h5", "K");
K = cat(3, K{:}); save("-v7", "kraus-octave-pages.mat", "K");
runs = struct("rho", {eye(6) / 6, rho}); save("-v7", "runs-octave.mat", "runs");
pattern = sparse(logical([1 0; 1 1])); save("-v7", "logical-octave.mat", "pattern");
"""

JULIA = """
psi = [1, 2im, 0, -3, 1 + im, 3] / 5; rho = 0.7 * psi * psi' + 0.05 * [i == j for i = 1:6, j = 1:6]
%s; mv("rho.tsv", "rho-julia-manual.tsv", force=true)
write("rho-julia-display.txt", repr("text/plain", rho)); write("psi-julia-print.txt", string(psi))
"""


def export_line(program: str) -> str:
    return re.search(rf"^\| {program} \| `(.*)` \|$", (ROOT / "docs/files.md").read_text(), re.MULTILINE)[1]


def run_export(program: str, rho: object, suffix: str = "manual") -> None:
    exec(export_line(program), {"np": np, "rho": rho})
    os.replace("rho.npy", f"rho-{program.lower()}-{suffix}.npy")


def write_text(name: str, content: object) -> None:
    pathlib.Path(name).write_text(f"{content}\n")


def write_numpy() -> None:
    run_export("NumPy", RHO)
    np.save("rho-numpy-axes.npy", RHO.reshape(2, 3, 2, 3))
    np.savetxt("rho-numpy-view.txt.gz", RHO.view(float), "%.3f")
    np.savetxt("psi-numpy-header.txt", np.c_[PSI.imag, PSI.real], "%.1f", header="imag real")
    np.savez_compressed("rho-numpy-parts.npz", rho_real=RHO.real, rho_imag=RHO.imag, counts=np.arange(36), note="a")
    np.savez("rho-numpy-errors.npz", rho=RHO, rho_err=np.full((6, 6), 0.01), basis=LABELS)
    write_text("rho-numpy-rows.txt", list(RHO.round(3)))
    write_text("rho-numpy-dictionary.txt", {"shots": 1000, "rho": RHO.round(3)})


def write_qutip() -> None:
    import qutip

    rho = qutip.Qobj(RHO, dims=[[2, 3], [2, 3]])
    run_export("QuTiP", rho)
    write_text("rho-qutip.txt", rho)
    write_text("psi-qutip.txt", qutip.Qobj(PSI, dims=[[2, 3], [1, 1]]))
    write_text("rho-qutip-operator-ket.txt", qutip.operator_to_vector(rho))
    qutip.file_data_store("rho-qutip.dat", RHO)


def write_qiskit() -> None:
    from qiskit.quantum_info import DensityMatrix, Statevector

    # Its subsystem 0 has two levels, and is the last Kronecker factor.
    run_export("Qiskit", DensityMatrix(RHO.reshape(2, 3, 2, 3).transpose(1, 0, 3, 2).reshape(6, 6), dims=(2, 3)))
    write_text("rho-qiskit.txt", DensityMatrix(RHO, dims=(3, 2)))
    write_text("psi-qiskit.txt", Statevector(PSI, dims=(3, 2)))


def write_torch() -> None:
    import torch

    view = torch.tensor(RHO.conj(), requires_grad=True).conj()
    run_export("PyTorch", view)
    write_text("rho-pytorch.txt", view)


def write_pandas() -> None:
    import pandas as pd

    frame = pd.DataFrame(RHO.round(3), LABELS, LABELS)
    frame.to_csv("rho-pandas-labels.csv")
    write_text("rho-pandas-print.txt", frame.to_string())
    pd.DataFrame(RHO.round(3)).to_csv("rho-pandas.csv", index=False)
    pd.Series(PSI).to_csv("psi-pandas-series.csv", index=False)
    pd.DataFrame({"re": PSI.real, "im": PSI.imag}).to_csv("psi-pandas-parts.csv", sep=";", decimal=",")
    pd.DataFrame(np.c_[PSI.real, PSI.imag]).to_csv("psi-pandas-bare.csv", index=False)
    elements = frame.stack().rename_axis(["row", "col"])
    listing = pd.DataFrame({"real": elements.map(np.real), "imag": elements.map(np.imag)})
    listing.to_csv("rho-pandas-elements.csv")
    listing.reset_index().to_csv("rho-pandas-numbered-elements.csv")
    with pd.ExcelWriter("rho-pandas-sheets.xlsx") as workbook:
        frame.map(np.real).astype(float).to_excel(workbook, sheet_name="Real")
        frame.map(np.imag).astype(float).to_excel(workbook, sheet_name="Imaginary")


def write_h5py() -> None:
    import h5py

    for name, datasets in {
        "rho-h5py.h5": {"rho": RHO, "shots": 1000, "note": "made up"},
        "rho-h5py-parts.h5": {"run/rho/real": RHO.real.astype(">f4"), "run/rho/imag": RHO.imag, "run/dims": [2, 3]},
        "rho-h5py-typed.h5": {"run/type": "mixed", "run/value": RHO},
        "stack-h5py.h5": {"states": STACK, "times": [0.0, 1.0, 2.0]},
    }.items():
        with h5py.File(name, "w") as file:
            for path, data in datasets.items():
                file.create_dataset(path, data=data, compression="gzip" if np.ndim(data) > 2 else None)


def write_sympy() -> None:
    import sympy

    psi = sympy.Matrix([1, 2 * sympy.I, 0, -3, 1 + sympy.I, 3]) / 5
    rho = (psi * psi.H * 7 / 10 + sympy.eye(6) / 20).expand()
    write_text("rho-sympy-pretty.txt", sympy.pretty(rho, use_unicode=True, wrap_line=False))
    write_text("rho-sympy-wrapped.txt", sympy.pretty(rho, use_unicode=True, num_columns=40))
    write_text("psi-sympy-decimals.txt", sympy.pretty(psi.evalf(3), use_unicode=True))
    write_text("rho-sympy.tex", sympy.latex(rho))


def write_json() -> None:
    write_text("psi-json-pairs.json", json.dumps({"psi": [[z.real, z.imag] for z in PSI], "note": 'a "[1]" # b'}))
    write_text("psi-json-objects.json", json.dumps([{"real": z.real, "imag": z.imag} for z in PSI], indent=1))


def write_octave() -> None:
    code = 'save_header_format_string("# Created by Octave");' + OCTAVE % export_line("Octave")
    subprocess.run(["octave-cli", "--quiet", "--eval", code], check=True)


def write_julia() -> None:
    subprocess.run(["julia", "--startup-file=no", "--eval", JULIA % export_line("Julia")], check=True)


if __name__ == "__main__":
    os.chdir(ROOT / "tests/files/exports")
    for program in sys.argv[1:] or "numpy qutip qiskit torch pandas h5py sympy json octave julia".split():
        globals()[f"write_{program}"]()

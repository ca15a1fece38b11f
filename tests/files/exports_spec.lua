-- The files in exports were written by the real programs, through write_exports.py.
local q = require "qroof"
local support = require "tests.files.support"

local FOLDER = "tests/files/exports/"
local PSI = q.ket { 1, 2 * q.i, 0, -3, 1 + q.i, 3 } / 5
local RHO = 0.7 * PSI:projector() + 0.05 * q.eye(6)
local KINDS = {
  rho = { as = "state", RHO },
  psi = { as = "state", PSI },
  stack = { as = "states", RHO, PSI:projector(), q.eye(6) / 6 },
  kraus = { as = "channel", q.diag { 1, 0.8 }, q.matrix { { 0, 0.6 }, { 0, 0 } } },
}

describe("a file that a real program wrote is read:", function()
  local warnings = support.collect_warnings()

  local listing <close> = io.popen("ls " .. FOLDER)
  for name in listing:lines() do
    local expected = KINDS[name:match "^%a+"]
    if expected then
      it(name, function()
        local value = q.load(FOLDER .. name, { as = expected.as })
        support.assert_close(expected, expected.as == "state" and { value } or value, 1e-6)
      end)
    end
  end

  it("with the subsystems that it states", function()
    for _, name in ipairs { "rho-qutip.txt", "psi-qutip.txt", "rho-qutip-operator-ket.txt", "rho-qiskit.txt",
      "psi-qiskit.txt", "rho-numpy-axes.npy", "rho-octave-parts.mat", "rho-h5py-parts.h5" } do
      assert.same({ 2, 3 }, q.load(FOLDER .. name).dims, name)
    end
  end)

  it("with a warning of labels that are not read", function()
    q.load(FOLDER .. "rho-numpy-errors.npz")
    assert.matches("labels in 'basis'", warnings[1])
  end)

  it("an array of structures", function()
    support.assert_refused("'runs%(1%).rho', 'runs%(2%).rho'", q.load, FOLDER .. "runs-octave.mat", { as = "state" })
    support.assert_close({ RHO }, { q.load(FOLDER .. "runs-octave.mat", { variable = "runs(2).rho" }) })
  end)

  it("a sparse logical matrix", function()
    support.assert_close({ q.matrix { { 1, 0 }, { 1, 1 } } }, { q.load(FOLDER .. "logical-octave.mat") })
  end)
end)

describe("a file that is cut short is refused:", function()
  for _, name in ipairs { "rho-h5py.h5", "rho-numpy-view.txt.gz", "rho-pandas-sheets.xlsx" } do
    it(name, function()
      local bytes = support.read(FOLDER .. name)
      for _, length in ipairs { #bytes - 1, #bytes // 2, 20 } do
        support.assert_refused("truncated", support.load, bytes:sub(1, length))
      end
    end)
  end
end)

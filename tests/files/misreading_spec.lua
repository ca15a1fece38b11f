-- Texts that look like a matrix with something harmless beside it, and are not.
local q = require "qroof"
local support = require "tests.files.support"

local i = q.i
local ROWS = "0.4,0.3,0,0\n0.3,0.4,0,0\n0,0,0.1,0\n0,0,0,0.1"
local LISTS = "[[" .. ROWS:gsub("\n", "], [") .. "]]"
local ARRAY = "np.array([[1, 0], [0, 0]])"

local function refuses(kind, pattern, texts, options)
  it(kind, function()
    for _, text in ipairs(texts) do
      support.assert_refused(pattern, support.load, text, options)
    end
  end)
end

describe("a text is refused for", function()
  refuses("an entry with two readings", "cannot read", {
    "0.21(2)(3), 1", "2.1(-1), 1", "0.21(2e-2), 1", "2.1e0(2), 1", "(0.2+0.1i)(2), 1", "0.2(0.02+0.01i), 1",
    "0.21(2,3), 1", "1/2 ± 1/100, 1", "0.5 ± 2×10^-3, 1", "1½, 1", "- 0.5 0.5 0.5 0.5", "sqrt2 0 0 1",
  })
  refuses("an accountant's minus", "negative number", { "(0.5), 0.5i", "( 0.5 ), 0.5", "(5e-1), 0.5" })
  refuses("code that changes the array", "code is never run", {
    "{{1, I}, {-I, 0}} // N // Conjugate", "rho = {{1, I}, {-I, 0}};\nrho //= Transpose",
    "s.a = [1 0; 0 0];\ns.a = dephase(s.a);", "a = " .. ARRAY .. "\nfor k in range(2): a[k, k] += 0.1",
    "a = " .. ARRAY .. "\np, a = dephase(a)", "a = " .. ARRAY .. "\nnp.conj(a, out=a)",
    "a = " .. ARRAY .. "\nb = 0.5 * (a + one)", "a: np.ndarray = " .. ARRAY .. "\na = a / 2",
    "d['a'] = " .. ARRAY .. "\nd['a'] *= 2", "rho += " .. ARRAY, "rho[:2, :2] = " .. ARRAY,
    "rho(1:2, 1:2) = [1 0; 0 0]", "complex([0.6 0], [0 0.8])",
  })
  refuses("a formula that goes on", "stands beside", { "H = [1 0; 0 -1]\n - eye(2)", "H = " .. ARRAY .. "\n .T" })
  refuses("a basis that is listed out of order", "basis is listed with '.*' out of order", {
    "# HH VV HV VH\n" .. ROWS, "# 00 11 01 10\n" .. ROWS, "Basis: ↑↑, ↓↓, ↑↓, ↓↑.\n" .. ROWS,
    ROWS .. "\nbasis: |00>, |11>, |01>, |10>", '{"basis": [\n"HH",\n"VV",\n"HV",\n"VH"], "rho": ' .. LISTS .. "}",
  })
  refuses("labels of any letters out of order", "out of order", {
    "ee,ll,el,le\n" .. ROWS, "up-up,down-down,up-down,down-up\n" .. ROWS, "c0,c10,c2,c1\n0.5,0.5,0.5,0.5",
    "Re HH,Im HH,Re VV,Im VV,Re HV,Im HV,Re VH,Im VH\n0.6,0,0.8,0,0,0,0,0", "re0,re1,im1,im0\n0.6,0,0.8,0",
  })
  refuses("a line among the labels", "no basis state", {
    "H 0.6\nV 0.8\nnorm 1", "shots,1000\nseed,3\nHH,0.6\nHV,0\nVH,0\nVV,0.8", "HH 0.6\nHV 0\nVH 0\nVV 0.8\nF 0.98",
  })
  refuses("an index that skips", "skip basis states", { "index,amplitude\n0,0.6\n15,0.8", "|0> 0.6\n|12> 0.8" })
  refuses("a single label", "one label", { "HV,1" }, { layout = "labelled" })
  refuses("labels that cannot place the numbers", "place", {
    ROWS, LISTS, ",c1,c2\nr1,1,0\nr2,0,0",
  }, { layout = "labelled" })
  refuses("Pauli expectations", "several bases", { "II,1\nXX,0.9\nYY,-0.9\nZZ,0.9" })
  refuses("a basis that is no product", "product basis", {
    "S,T0,T+,T-\n" .. ROWS, "phi_plus,phi_minus,psi_plus,psi_minus\n" .. ROWS,
  }, { as = "state" })
  refuses("probabilities under any name", "probabilities or counts", {
    "state,frequency\nH,0.5\nV,0.5", "state,|c|²\nH,0.5\nV,0.5", "state,|c|^2\nH,0.5\nV,0.5", "P(0) 0.5\nP(1) 0.5",
    "amplitude squared\n0.5\n0.5", "P00,P01,P10,P11\n0.5,0,0,0.5", ",H,V\ncounts,50,50", "counts = [50, 0, 0, 50]",
    '{"probabilities": [0.5, 0, 0, 0.5]}',
  }, { as = "state" })
  refuses("another unit of phase", "unit", { "abs,phase (mrad)\n0.6,0\n0.8,500", "abs,phase (pi rad)\n0.6,0\n0.8,1" })
  refuses("a factor in a header", "may scale", { "re,im (x1e-3)\n1,0\n0,8" })
  refuses("a paste that is cut short", "heading", {
    "3×3 Matrix{Float64}:\n 0.5 0.0\n 0.0 0.5", "4-element Vector{Float64}:\n 0.6\n 0.8\n 0.0",
  })
  refuses("a table that pandas wrapped", "second block", {
    "  a b  \\\na 0.5 0.1\nb 0.1 0.3\nc 0.1 0.1\n\n  c\na 0.1\nb 0.1\nc 0.2",
  })
  refuses("a zero that is spelled unlike the entries", "header = true", { "0\n0.6+0.0j\n0.0+0.0j\n0.0+0.8j" })
end)

describe("a text is read", function()
  local warnings = support.collect_warnings()

  local function reads(kind, expected, texts, options)
    it(kind, function()
      for _, text in ipairs(texts) do
        support.assert_close({ expected }, { support.load(text, options) })
      end
      assert.same({}, warnings)
    end)
  end

  reads("without its errors", q.ket { 0.6, 0.8 * i }, {
    "0.6(.02), 0.8i(2)", "0.6 +- 0.1\n0.8i +- 0.1", "amplitude error\n0.6 0.01\n0.8i 0.1",
    "c,|c|^2\n0.6,0.36\n0.8i,0.64",
  })
  reads("without a title that looks like a row", q.ket { 0.6, 0.8 * i }, {
    "N = 4\nH\t0.6\nV\t0.8i", "H,0.6\nV,0.8i\nstate 1", "Result of the frequency scan\n0.6\n0.8i",
  })
  reads("under its basis", q.ket { 0.6, 0, 0, 0.8 }, { "Basis: HH, HV, VH, VV.\n0.6, 0, 0, 0.8" })
  reads("with levels that are named like indices", q.diag { 1, 0 }, { ",m,n\nm,1,0\nn,0,0", ",n,p\nn,1,0\np,0,0" })
  reads("with its sign and its factor", -q.pauli.z / 2, {
    "H =\n - [0.5 0; 0 -0.5]", "H = -0.5 * ...\n [1 0\n 0 -1]", "H = [-1 0; 0 1] / 2\nE = trace(H) / 2\nH.shape",
    "s,p\n-0.5,0\n0,0.5", "Re + Im\n-0.5+0i,0\n0,0.5",
  })
  reads("with its columns named first", (q.eye(2) + q.pauli.y) / 2, {
    "col,row,re,im\n0,0,0.5,0\n0,1,0,0.5\n1,0,0,-0.5\n1,1,0.5,0", "j,i,z\n0,0,0.5\n0,1,0.5i\n1,0,-0.5i\n1,1,0.5",
  })
  reads("by its labels", q.diag { 0.4, 0.2, 0.1, 0.3 }, {
    "HH,VV,HV,VH\n0.4,0,0,0\n0,0.3,0,0\n0,0,0.2,0\n0,0,0,0.1",
    "H1H2,0.4,0,0,0\nV1V2,0,0.3,0,0\nH1V2,0,0,0.2,0\nV1H2,0,0,0,0.1",
  }, { layout = "labelled" })

  local function warns(kind, pattern, texts, options)
    it(kind, function()
      for k, text in ipairs(texts) do
        support.load(text, options)
        assert.matches(pattern, warnings[k])
      end
    end)
  end

  warns("with a warning of what may be an operator's factor", "passed over .* if it scales", {
    "H is 0.5 [1 0; 0 -1]", "H = omega/2\n[1 0; 0 -1]", "Jz = 0.5\n1 0\n0 -1", "H (×10⁻³)\n1 0\n0 -1",
    "1 0\n0 -1\nall over 2", "2*H = [1 0; 0 -1]", '{"scale": 0.5, "H": [[1, 0], [0, -1]]}',
  })
  warns("with a warning of a lone part", "no other part", {
    "Real part\n" .. ROWS, '{"rho_re": ' .. LISTS .. "}", "abs(rho)\n" .. ROWS,
  })
  warns("with a warning of a shape that does not fit", "shape 3x3", { '{"shape": [3, 3], "data": [1, 0, 0, 0]}' })
  warns("with a warning if Kraus operators fit either order of axes", "may also be .*pages", {
    "[[[1, 1], [0, 0]], [[0, 0], [1, -1]]] / sqrt(2)",
  }, { as = "channel" })

  warns("with a warning if a ket is also a flattened state", "may also be .*flattened", {
    "0.5 0 0 0.5 0 0 0 0 0 0 0 0 0.5 0 0 0.5",
  }, { as = "state" })

  it("with a warning of a file that may hold its imaginary part", function()
    local folder, count = support.folder(), 0
    for real, imaginary in ("a_real:a_imaginary bR:bI creal:cimag RealPart:ImagPart e_r:e_i"):gmatch "(%S+):(%S+)" do
      support.write(folder .. "/" .. imaginary, ROWS)
      q.load(support.write(folder .. "/" .. real, ROWS))
      count = count + 1
      assert.matches(imaginary .. " lies beside it", warnings[count])
    end
    support.remove(folder)
  end)
end)

-- Every token of a text is data, or is understood and checked, or is named in a refusal.
local q = require "qroof"
local support = require "tests.files.support"

local i = q.i

local function reads(expected, cases)
  for name, case in pairs(cases) do
    it(name, function()
      support.assert_close({ expected }, { support.load(case[1] or case, case[2]) })
    end)
  end
end

local function refuses(cases)
  for name, case in pairs(cases) do
    it(name, function()
      support.assert_refused(case[2], support.load, case[1], case[3])
    end)
  end
end

describe("a matrix is read with", function()
  support.collect_warnings()
  reads(q.matrix { { 0.75, 0.25 - 0.5 * i }, { -0.125 + 0.5 * i, 0.25 } }, {
    ["uncertain digits"] = "0.75(1) 0.25(2)-0.5(11)i\n-0.125(3)+0.5(1)i 2.5(1)e-1",
    ["errors"] = "0.75 ± 0.01, (0.25±0.01)-(0.5±0.02)i\n-0.125+0.5i±1e-3, (2.5+/-0.1)e-01",
    ["errors of each part"] = "0.75±0.1, 0.25±0.01-0.5±0.02i\n-0.125±0.01+0.5±0.01i, 0.25±0.1",
    ["errors among spaces"] = "0.75 ± 0.01  0.25-0.5i ± 0.02\n-0.125+0.5i ±0.1  0.25 +/- 0.1",
    ["a factor on the line before"] = "rho = 1/8 *\n[6 2-4i; -1+4i 2]",
    ["a factor above a table"] = "1/8 *\n6 2-4i\n-1+4i 2",
    ["a factor in LaTeX"] = "\\rho = \\frac{1}{\\sqrt{64}}\n\\begin{pmatrix} 6 & 2-4i \\\\ -1+4i & 2 \\end{pmatrix}",
    ["factors on both sides"] = "rho = -Qobj(np.array([[-6, -2+4j], [1-4j, -2]])/2, dims=[[2], [2]]) \\\n / 2 / 2",
    ["statements that leave it alone"] = "rho = [6 2-4i; -1+4i 2]/8;\ne = eig(rho)\nnp.save('a/b', rho)",
    ["its size above it"] = "2 2\n0.75 0.25-0.5i\n-0.125+0.5i 0.25",
    ["a column of notes"] = ",H,V,note\nH,0.75,0.25-0.5i,fine\nV,-0.125+0.5i,0.25,",
    ["a first note that is missing"] = ",H,V,note\nH,0.75,0.25-0.5i,\nV,-0.125+0.5i,0.25,fine",
    ["parts beside other arrays"] = '{"rho_re": [[0.75, 0.25], [-0.125, 0.25]], "rho_im": [[0, -0.5], [0.5, 0]], '
      .. '"counts": [[40, 10], [10, 40]], "times": [1, 2, 3]}',
    ["elements with no header"] = "|0>,|0>,0.75,0\n|0>,|1>,0.25,-0.5\n|1>,|0>,-0.125,0.5\n|1>,|1>,0.25,0",
    ["titled parts"] = "Imaginary part\n0 -0.5\n0.5 0\n\nReal part\n0.75 0.25\n-0.125 0.25",
    ["parts under comments"] = "# real\n0.75 0.25\n-0.125 0.25\n# imag\n0 -0.5\n0.5 0",
    ["labelled parts"] = "Real,H,V\nH,0.75,0.25\nV,-0.125,0.25\n\nImag,H,V\nH,0,-0.5\nV,0.5,0",
    ["parts in brackets"] = "Re(rho) = [0.75 0.25; -0.125 0.25]\nIm(rho) = [0 -0.5; 0.5 0]",
    ["printed parts"] = "real:\n[[0.75 0.25]\n [-0.125 0.25]]\nimag:\n[[0 -0.5]\n [0.5 0]]",
    ["named halves"] = "re0,re1,im0,im1\n0.75,0.25,0,-0.5\n-0.125,0.25,0.5,0",
    ["an element on each line"] = "row,col,real,imag\nV,H,-0.125,0.5\nH,H,0.75,0\nH,V,0.25,-0.5\nV,V,0.25,0",
    ["elements labelled at the right"] = "im,re,col,row\n0,0.75,H,H\n-0.5,0.25,V,H\n0.5,-0.125,H,V\n0,0.25,V,V",
    ["indices after the elements"] = "imag,real,col,row\n0,0.75,0,0\n-0.5,0.25,1,0\n0.5,-0.125,0,1\n0,0.25,1,1",
    ["elements counted from 1"] = "# i j re im\n1 1 0.75 0\n2 1 -0.125 0.5\n1 2 0.25 -0.5\n2 2 0.25 0",
    ["named elements"] = "rho_00 0.75\nrho_10 -0.125+0.5i\nrho_01 0.25-0.5i\nrho_11 0.25",
    ["labels that place it"] = { ",V,H\nH,0.25-0.5i,0.75\nV,0.25,-0.125+0.5i", { layout = "labelled" } },
    ["JSON objects for its entries"] = '[[0.75, {"im": -0.5, "re": 0.25}], [{"real": -0.125, "imag": 0.5}, 0.25]]',
    ["JSON and a shape"] = '{"data": [0.75, "0.25-0.5j", "-0.125+0.5j", 0.25], "shape": [2, 2], "note": "5% [1]"}',
    ["a name in nested JSON"] = { '{"runs": [{"rho": [1, 0]}, {"rho_re": [[0.75, 0.25], [-0.125, 0.25]], '
      .. '"rho_im": [[0, -0.5], [0.5, 0]]}]}', { variable = "runs(2).rho" } },
    ["R's blocks"] = "     [,1]\n[1,] 0.75+0i\n[2,] -0.125+0.5i\n     [,2]\n[1,] 0.25-0.5i\n[2,] 0.25+0i",
    ["rows in YAML"] = "rho:\n- [0.75, 0.25-0.5j]\n- [-0.125+0.5j, 0.25]",
    ["a title that could be a header"] = "Phase damping\n0.75 0.25-0.5i\n-0.125+0.5i 0.25",
    ["a header that is asked for"] = { "7,9\n0.75,0.25-0.5i\n-0.125+0.5i,0.25", { header = true } },
  })
end)

describe("a ket is read with", function()
  support.collect_warnings()
  reads(q.ket { 0.6, 0, 0, 0.8 * i }, {
    ["bit strings after the amplitudes"] = "amplitude,state\n0.6,00\n0,01\n0,10\n0.8i,11",
    ["the header re,im"] = "re,im\n0.6,0\n0,0\n0,0\n0,0.8",
    ["errors and probabilities"] = "state,im,re,re_err,p\nHH,0,0.6,0.1,0.36\nHV,0,0,0,0\nVH,0,0,0,0\nVV,0.8,0,0.1,0.64",
    ["moduli and phases"] = "amplitude,phase (deg)\n0.6,0\n0,0\n0,0\n0.8,90",
    ["rows of parts"] = "im,0,0,0,0.8\nre,0.6,0,0,0",
    ["the header of pandas"] = "0\n(0.6+0j)\n0j\n0j\n0.8j",
    ["a length that its dims explain"] = { "4\n0.6\n0\n0\n0.8i", { dims = { 2, 2 } } },
    ["row numbers before its labels"] = ",state,amplitude\n0,HH,0.6\n1,HV,0\n2,VH,0\n3,VV,0.8i",
    ["bits for labels"] = "00,0.6\n01,0\n10,0\n11,0.8i",
    ["the excited level first"] = "ee 0.6\neg 0\nge 0\ngg 0.8i",
    ["labels that skip zeros"] = { "VV,0.8i\nHH,0.6", { layout = "labelled" } },
    ["labels at the right"] = { "re,im,polarisation\n0,0.8,VV\n0.6,0,HH", { layout = "labelled" } },
    ["names before and labels after"] = { "name,re,im,state\na,0,0.8,VV\nb,0.6,0,HH", { layout = "labelled" } },
    ["a label in each comment"] = "0.6 # HH\n0 # HV\n0 # VH\n0.8i # VV",
    ["R's wrapped lines"] = "[1] 0.6+0.0i 0.0+0.0i 0.0+0.0i\n[4] 0.0+0.8i",
    ["a name before it"] = "psi = 0.6, 0, 0, 0.8i",
  })
  reads(q.ket { 0.6, 0.8 }, {
    ["the decimal mark given"] = { "0,6\n0,8", { decimal = "," } },
    ["the index given"] = { "0,0.6\n1,0.8", { index = true } },
    ["a named index"] = "state,amplitude\n0,0.6\n1,0.8",
  })
end)

describe("numbers that count up by chance", function()
  local warnings = support.collect_warnings()

  it("are kept, with a warning that names the option", function()
    support.assert_close({ q.matrix { { 0, 0.6, 0 }, { 1, 0, 0.8 } }, q.matrix { { 0, 1 }, { 0.6, 0 }, { 0.8, 0 } } },
      { support.load "0,0.6,0\n1,0,0.8", support.load "0,1\n0.6,0\n0.8,0.0" })
    assert.matches("index = true", warnings[1])
    assert.matches("header = true", warnings[2])
    assert.equal(3, support.load("0,0.5,0.0\n1,0.0,0.5", { index = false }).columns)
    assert.equal(2, #warnings)
  end)
end)

describe("a text is refused for", function()
  refuses {
    ["letters out of order"] = { ",HH,VV,HV,VH\n1,0,0,0\n0,1,0,0", "'VV' is out of order.*labelled" },
    ["late labels out of order"] = { "re,im,state\n0.6,0,gg\n0.8,0,ee\n0,0,ge\n0,0,eg", "'ee' is out of order" },
    ["comments out of order"] = { "0.6 # HH\n0.8 # VV\n0 # HV\n0 # VH", "line 2, column 7.*'VV' out of order" },
    ["letters that skip states"] = { "HHH,0.5\nHVV,0.5\nVHV,0.5\nVVH,0.5", "line 2.*'HVV' is out of order" },
    ["labels that stop short"] = { "↑↑ 1\n↑↓ 0\n↓↑ 0", "out of order as the last" },
    ["an index that skips"] = { "index,amplitude\n0,0.6\n3,0.8", "'3' is out of order" },
    ["columns in another order than rows"] = { ",a,b\nb,0.1,0.2\na,0.3,0.4", "out of order with the rows" },
    ["labels in several bases"] = { "H,1\nV,0\nD,0.5\nR,0.5", "several bases" },
    ["Bell states"] = { "Φ+,1\nΦ-,0\nΨ+,0\nΨ-,0", "Bell states", { as = "state" } },
    ["probabilities"] = { "state,probability\nH,0.4\nV,0.6", "'probability' holds probabilities" },
    ["counts"] = { "Measured counts\n40\n60", "holds probabilities or counts" },
    ["probabilities that disagree"] = { "re,im,prob\n0.6,0,0.5\n0,0.8,0.5", "not the squared modulus" },
    ["phases without a unit"] = { "abs,phase\n0.6,0\n0.8,1.5", "rad or deg" },
    ["bit strings out of order at the end"] = { "amplitude,state\n0.6,00\n0,11\n0,10\n0.8,01", "out of order" },
    ["a column of unknown meaning"] = { "time,re,im\n0.5,0.6,0\n1.5,0,0.8", "'time' is neither" },
    ["a named column that is empty"] = { "re,im\n0.6,\n0.8,", "names 2 columns, but the rows have 1" },
    ["a header alone"] = { "re,im", "no table" },
    ["a slip under a header of numbers"] = { ",0,1\n0,0.5,x1.5\n1,0,0.5", "line 2.*cannot read 'x1.5'" },
    ["missing elements"] = { "i,j,value\n0,0,0.5\n1,1,0.5", "2 of 4 entries" },
    ["an element given twice"] = { "i,j,value\n0,0,1\n0,1,0\n0,1,0\n1,1,0", "line 4.*second time" },
    ["a zero that may be a header"] = { "0\n0.5\n0.5\n0.5\n0.5", "header = true" },
    ["a size that does not fit"] = { "3 3\n1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1", "line 1" },
    ["a size that could be a header"] = { "3 1\n0.5 0.1 0.1\n0.1 0.5 0.1\n0.1 0.1 0.5", "line 1" },
    ["a later statement"] = { "rho = [1 0; 0 0];\nrho = 0.6*rho + 0.2*eye(2);", "line 2.*computes with 'rho'" },
    ["a later change of an entry"] = { "a = np.array([[1, 0], [0, 0]])\na[0, 1] += 1", "line 2.*computes with 'a'" },
    ["a later change of a row"] = { "a = [1 0; 0 0];\na(2, :) = [0 1];", "line 2.*computes with 'a'" },
    ["a state made from it"] = { "psi = [1; 0];\nrho = kron(psi, psi);", "computes with 'psi'" },
    ["a sum that goes on"] = { "rho = [1 0; 0 0] ...\n + eye(2);", "line 2.*stands beside" },
    ["a transposition on a later line"] = { "rho =\nnp.array([[1, 1j], [0, 1]], dtype=complex).T", "cannot apply" },
    ["a term after a factor"] = { "[1 0; 0 1]*0.5 + 1", "cannot apply" },
    ["what may be a factor"] = { "H = 1/2\n[1 0; 0 -1]", "may scale" },
    ["a factor in words"] = { "500 0\n0 500\nall values in units of 1e-3", "line 3.*may scale" },
    ["parentheses beside a minus"] = { "-0.5 (0.5)\n0.5 0.5i", "negative number" },
    ["a null"] = { '{"psi": [0.6, 0.8, null]}', "'null' is not a finite" },
    ["a name given twice"] = { '{"psi": [1, 0], "psi": [0, 1]}', "several arrays" },
    ["parts of two sizes"] = { '{"re": [1, 0], "im": [0, 1, 0]}', "real part is 2, but the imaginary part is 3" },
    ["a shape that QuTiP did not print"] = { "Quantum object: dims=[[3], [1]], shape=(3, 1)\n[[1.] [0.]]", "not 3x1" },
    ["a drawn power"] = { "⎡ 2   ⎤\n⎢x   0⎥\n⎢     ⎥\n⎣0   1⎦", "drawn row" },
  }
end)

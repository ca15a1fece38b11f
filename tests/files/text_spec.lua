local support = require "tests.files.support"

local function ket(...)
  return { rows = select("#", ...) // 2, columns = 1, parts = { ... } }
end

local function reads(expected, spellings)
  support.collect_warnings()
  for name, text in pairs(spellings) do
    it(name, function()
      support.assert_matrix(expected, support.load(text), 1e-15)
    end)
  end
end

local function wide(text, format)
  local units = {}
  for _, code in utf8.codes(text) do
    units[#units + 1] = string.pack(format, code)
  end
  return table.concat(units)
end

-- Neither symmetric nor Hermitian, so that a transposed or conjugated reading shows.
local COMPLEX = { rows = 2, columns = 2, parts = { 0.75, 0, 0.25, -0.5, -0.125, 0.5, 0, -1 } }
local PLAIN = "0.75,0.25-0.5i\n-0.125+0.5i,-1i\n"

describe("a single entry is read from", function()
  reads(ket(1, 0.5), { ["a list that breaks inside it"] = "[(1 +\n 0.5i)]" })
end)

describe("a complex matrix is read from", function()
  reads(COMPLEX, {
    ["commas"] = PLAIN,
    ["spaces"] = "  0.75   0.25-0.5i\n-0.125+0.5i   -1i",
    ["aligning tabs"] = "0.75\t\t0.25-0.5i\n-0.125+0.5i\t-1i",
    ["semicolons"] = "0.75; 0.25-0.5i;\n-0.125+0.5i; -i;",
    ["decimal commas"] = "0,75;0,25-0,5i\n-0,125+0,5i;-1i",
    ["decimal commas with tabs"] = "0,75\t0,25-0,5i\n-0,125+0,5i\t-1i",
    ["decimal commas with spaces"] = "0,75 0,25-0,5i\n-0,125+0,5i -1i",
    ["decimal commas in quotes"] = '"0,75","0,25-0,5i"\n"-0,125+0,5i",-i',
    ["decimal commas under a title with a point"] = "Lauf Nr. 1.5 vom 01.02.2024\n7,5E-01;0,25-0,5i\n-0,125+0,5i;-1i",
    ["quotes"] = '"0.75","0.25 - 0.5 I"\n\'-0.125+0.5j\',="-1i"',
    ["whole lines in quotes"] = '"0.75,0.25-0.5i"\n"-0.125+0.5i,-1i"',
    ["one line"] = "0.75, 0.25-0.5i; -0.125+0.5i, -i",
    ["one line with spaces"] = "rho = 0.75 0.25-0.5i; -0.125+0.5i -i",
    ["Markdown"] = "| | H | V |\n|---|---|---|\n| H | 0.75 | 0.25-0.5i |\n| V | -0.125+0.5i | -i |",
    ["LaTeX"] = "\\begin{pmatrix}\n0.75 & 0.25-0.5i \\\\\n-0.125+0.5i & -i\n\\end{pmatrix}",
    ["fractions"] = "3/4, 1/4-i/2\n(-1+4i)/8, -i",
    ["formulas"] = "sqrt(9)/4, (1-2*i)*2^-2\n-1/√64+i*sin(pi/2)/2, exp(-i*π/2)",
    ["the unit in front"] = "0.75, 0.25-j0.5\n-0.125+i*0.5, -j",
    ["the imaginary part in front"] = "0.75, -0.5i+0.25\n0.5i-0.125, -i",
    ["plus minus"] = "0.75+-0j 0.25+-0.5j\n-0.125+0.5j 0+-1j",
    ["spaces in numbers"] = "0.75 + 0 i  0.25 - 0.5 i\n-0.125 + 0.5 i  0 - 1 i",
    ["a space before each sign"] = "0.75 0.25 -0.5i\n-0.125 +0.5i -1i",
    ["numpy.savetxt"] = " (7.5e-01+0.0e+00j)  (2.5e-01-5.0e-01j)\n (-1.25e-01+5.0e-01j)  (0.0e+00+-1.0e+00j)\n",
    ["NumPy's print"] = "[[ 0.75 +0.j   0.25 -0.5j]\n [-0.125+0.5j  0.   -1.j ]]",
    ["NumPy's print, wrapped"] = "[[ 0.75 +0.j\n   0.25 -0.5j]\n [-0.125+0.5j\n   0.   -1.j ]]",
    ["NumPy's repr"] = ">>> rho\narray([[ 0.75 +0.j ,  0.25 -0.5j],\n  [-0.125+0.5j,  0.   -1.j ]],\n dtype=complex64)",
    ["a Python list"] = "[[(0.75+0j), np.complex128(0.25-0.5j)], [complex(-0.125, 0.5), -1j]]",
    ["Python tuples"] = "((0.75, 0.25-0.5j), (-0.125+0.5j, -1j))",
    ["Python code"] = "import numpy as np\nrho = np.array([[6, 2-4j],  # first\n [-1+4j, -8j]], dtype=complex) / 8\n",
    ["PyTorch"] = "tensor([[ 0.7500+0.0000j,  0.2500-0.5000j],\n [-0.1250+0.5000j, -0.-1.j]], dtype=torch.complex128)",
    ["Qiskit"] = "DensityMatrix([[0.75+0.j, 0.25-0.5j],\n   [-0.125+0.5j, 0.-1.j]],\n   dims=(2,))",
    ["SymPy"] = "Matrix([\n[3/4, 1/4 - I/2],\n[-1/8 + I/2, -I]])",
    ["QuTiP"] = "Quantum object: dims = [[2], [2]], shape = (2, 2), type = oper, isherm = False\nQobj data =\n"
      .. "[[ 0.75 +0.j   0.25 -0.5j]\n [-0.125+0.5j  0.   -1.j ]]",
    ["pandas"] = ",0,1\n0,(0.75+0j),(0.25-0.5j)\n1,(-0.125+0.5j),-1j\n",
    ["pandas without an index"] = "0,1\n(0.75+0j),(0.25-0.5j)\n(-0.125+0.5j),-1j\n",
    ["pandas without a header"] = "0,(0.75+0j),(0.25-0.5j)\n1,(-0.125+0.5j),-1j\n",
    ["pandas' print"] = "      0           1\n0  0.750+0.000j  0.25-0.50j\n1 -0.125+0.500j  0.00-1.00j\n",
    ["R's print"] = "      [,1]      [,2]\n[1,]  0.750+0.0i 0.25-0.5i\n[2,] -0.125+0.5i 0.00-1.0i",
    ["R's write.csv"] = '"","V1","V2"\n"1",0.75+0i,0.25-0.5i\n"2",-0.125+0.5i,0-1i',
    ["MATLAB's display"] = ">> rho\n\nrho =\n\n   0.7500 + 0.0000i   0.2500 - 0.5000i\n  -0.1250 + 0.5000i  0 - 1.0i\n",
    ["MATLAB's blocks and common factor"] = "rho =\n\n   1.0e-03 *\n\n  Column 1\n\n 750 + 0i\n -125 + 500i\n\n"
      .. "  Column 2\n\n 250 - 500i\n 0 - 1000i\n",
    ["MATLAB code"] = "% a state\nrho = [0.75 0.25-0.5i; -0.125+0.5i -1i];",
    ["MATLAB code on two lines"] = "rho = [0.75, 0.25-0.5i\n       -0.125+0.5i, -1i];",
    ["MATLAB code that continues"] = "rho = 1/8*[6, 2-4i; ...\n -1+4i, -8i];",
    ["Octave's text format"] = "# Created by Octave\n# name: rho\n# type: complex matrix\n# rows: 2\n# columns: 2\n"
      .. " (0.75,0) (0.25,-0.5)\n (-0.125,0.5) (0,-1)\n\n\n",
    ["Fortran"] = " (7.5D-01,0.0D0) (0.25, -0.5)\n (-0.125,0.5) (0.,-1.)",
    ["Julia's writedlm"] = "0.75 + 0.0im\t0.25 - 0.5im\n-0.125 + 0.5im\t0.0 - 1.0im\n",
    ["Julia's display"] = "julia> ρ\n2×2 Matrix{ComplexF64}:\n   0.75+0.0im  0.25-0.5im\n -0.125+0.5im   0.0-1.0im\n",
    ["Julia's print"] = "ComplexF32[0.75f0 + 0.0f0im 0.25f0 - 0.5f0im; -0.125f0 + 0.5f0im 0.0f0 - 1.0f0im]",
    ["Julia's rationals"] = "[3//4 1//4-1//2*im; -1//8+1//2*im -im]",
    ["Mathematica's output"] = "Out[3]= {{0.75, 0.25 - 0.5 I}, {-0.125 + \n   0.5 I, 0. - 1. I}}",
    ["Mathematica's InputForm"] = "(* a state *)\n{{7.5`16.*^-1, 0.2\\\n5` - 0.5`*I}, {Complex[-0.125, 0.5], -I}}",
    ["Mathematica's exact numbers"] = "ρ = 1/2 {{3/2, 1/2 - I}, {-1/(2 Sqrt[4]) + I, -2 I}} // MatrixForm",
    ["Mathematica's CSV"] = '"3/4","1/4 - I/2"\n"-1/8 + I/2","-I"',
    ["a bracket for each row"] = "[0.75, 0.25-0.5i]\n[-0.125+0.5i, -i]",
    ["JSON"] = '{"n": 2, "dims": [2], "rho": [[0.75, "0.25-0.5j"], ["-0.125+0.5j", "-1j"]]}',
    ["JSON in parts"] = '{"real": [[0.75, 0.25], [-0.125, 0]], "imag": [[0, -0.5], [0.5, -1]]}',
    ["signs for fractions"] = "¾, ¼-½i\n-1/8+½i, -i",
    ["comments"] = "# one\n% two\n// three, 3\n/* four\n4,4 */\n0.75,0.25-0.5i # five\n-0.125+0.5i,-1i % six",
    ["titles and footnotes"] = "2 qubit run [3] (2024-01-02)\nT = 4.2\n\n" .. PLAIN .. "\ntrace, 1\nThat is all...",
    ["a title with brackets"] = "dims: [2, 1]\n" .. PLAIN,
    ["labels"] = "sep=,\nstate,|0>,|1>\n<0|,0.75,0.25-0.5i\n<1|,-0.125+0.5i,-1i",
    ["labels with numbers"] = "col 1;col 2\nrow 1;0.75;0.25-0.5i\nrow 2;-0.125+0.5i;-1i",
    ["columns of parts"] = "Re 1,Im 1,Re 2,Im 2\n0.75,0,0.25,-0.5\n-0.125,0.5,0,-1",
    ["empty rows and columns"] = ",,,\n,0.75,0.25-0.5i,\n\n,,,\n,-0.125+0.5i,-1i,\n \n",
    ["Windows line ends"] = PLAIN:gsub("\n", "\r\n") .. "\26",
    ["old Macintosh line ends"] = PLAIN:gsub("\n", "\r"),
    ["a byte-order mark"] = "\u{FEFF}" .. PLAIN,
    ["UTF-16"] = wide("\u{FEFF}" .. PLAIN:gsub("-", "−"), "<I2"),
    ["big-endian UTF-16 without a mark"] = wide(PLAIN, ">I2"),
    ["UTF-32"] = wide("\u{FEFF}" .. PLAIN, "<I4"),
    ["Windows-1252"] = "Zustand f\252r \181\n" .. PLAIN:gsub("-", "\150"):gsub(",", ",\160"),
    ["full-width signs"] = "０．７５，0.25－0.5ｉ\n-0.125+0.5i,-1i",
    ["typographic signs"] = "7.5×10^−1,\u{A0}“0.25 – 0.5ⅈ”\n−0.125+0.5i,−1i",
  })
end)

describe("a real matrix is read from", function()
  reads({ rows = 2, columns = 2, parts = { 1, 0, -1, 0, 0, 0, 2, 0 } }, {
    ["whole numbers"] = "1,-1\n0,2",
    ["whole numbers and spaces"] = "1 -1\n0 2",
    ["whole numbers in brackets"] = "[1,-1;0,2]",
    ["brackets over two lines"] = "[1 -1\n 0 2]",
    ["parentheses"] = "(1 -1; 0 2)",
    ["Julia's dots for zeros"] = "2×2 UpperTriangular{Float64, Matrix{Float64}}:\n 1.0  -1.0\n  ⋅    2.0",
  })
  reads({ rows = 2, columns = 2, parts = { 0, 0, 0, -1, 0, 1, 0, 0 } }, {
    ["entries that might have joined"] = "0 -i\ni 0",
    ["entries that might have joined, in brackets"] = "[0 -1i; 1i 0]",
  })
  reads({ rows = 2, columns = 2, parts = { 0, 0, 1, 0, 1, 0, 0, 0 } }, {
    ["a first column that might have been an index"] = "Pauli\n0,1\n1,0",
  })
  local diagonal = { rows = 4, columns = 4, parts = {} }
  for i = 1, 32 do
    diagonal.parts[i] = i % 10 == 1 and 1 or 0
  end
  reads(diagonal, {
    ["binary labels"] = ",00,01,10,11\n00,1,0,0,0\n01,0,1,0,0\n10,0,0,1,0\n11,0,0,0,1",
    ["counting labels with a corner"] = "row,1,2,3,4\n1,1,0,0,0\n2,0,1,0,0\n3,0,0,1,0\n4,0,0,0,1",
    ["a counting header"] = "0 1 2 3\n1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1",
    ["Octave's blocks"] = " Columns 1 through 3:\n\n1 0 0\n0 1 0\n0 0 1\n0 0 0\n\n Column 4:\n\n0\n0\n0\n1",
  })
end)

describe("a ket is read from", function()
  reads(ket(0.5, 0, 0, -0.5, 0, 0, -0.5, 0.5), {
    ["a column"] = "0.5\n-0.5i\n0\n-0.5+0.5i",
    ["a column under a title"] = "Run 3\namplitude\n0.5\n-0.5i\n0\n-0.5+0.5i\ndtype: complex128",
    ["a column from Mathematica"] = "0.5\n-0.5 I\n0\n-0.5 + 0.5 I",
    ["a column with decimal commas"] = "0,5\n-0,5i\n0\n-0,5+0,5i",
    ["a column with labels"] = "|00⟩ 0.5\n|01⟩ -0.5i\n|10⟩ 0\n|11⟩ -0.5+0.5i",
    ["a column with an index"] = ",0\n0,0.5\n1,-0.5j\n2,0\n3,(-0.5+0.5j)",
    ["columns of parts"] = "index,real,imag\n0,0.5,0\n1,0,-0.5\n2,0,0\n3,-0.5,0.5",
    ["a column of pairs"] = "(0.5,0)\n(0,-0.5)\n(0,0)\n(-0.5,0.5)",
    ["a row"] = "0.5,-0.5i,0,-0.5+0.5i",
    ["a row under binary labels"] = "00,01,10,11\n0.5,-0.5i,0,-0.5+0.5i",
    ["a labelled column with decimal commas"] = "a; 0,5\n\nb; -0,5i\n\nc; 0\n\nd; -0,5+0,5i",
    ["a row with spaces"] = "0.5 -0.5i 0 -0.5+0.5i",
    ["a row with decimal commas"] = "0,5;-0,5i;0;-0,5+0,5i",
    ["a tuple"] = "psi = (0.5, -0.5j, 0, -0.5+0.5j)",
    ["NumPy's print"] = "[ 0.5+0.j   0. -0.5j  0. +0.j  -0.5+0.5j]",
    ["NumPy's print, wrapped into a square"] = "[ 5.00000000e-01+0.00000000e+00j  0.00000000e+00-5.00000000e-01j\n"
      .. "  0.00000000e+00+0.00000000e+00j -5.00000000e-01+5.00000000e-01j]",
    ["a list wrapped into a square"] = "[0.5, -0.5j,\n 0, -0.5+0.5j]",
    ["a nested column"] = "[[ 0.5+0.j ]\n [ 0. -0.5j]\n [ 0. +0.j ]\n [-0.5+0.5j]]",
    ["MATLAB code"] = "psi = [1; -1i; 0; -1+1i]/sqrt(4);",
    ["Mathematica"] = "{1, -I, 0, -1 + I}/Sqrt[4]",
    ["Julia's display"] = "4-element Vector{ComplexF64}:\n  0.5 + 0.0im\n 0.0 - 0.5im\n 0.0 + 0.0im\n -0.5 + 0.5im",
  })
  reads(ket(1, 0, 0, 0, 0, 0, 0, 1), { ["a typed row"] = "1 0 0 i", ["a typed row in brackets"] = "[1 0 0 1i]" })
  reads(ket(0.25, 0.5, 0.5, -0.5), { ["NumPy's padding"] = "[0.25+0.5j 0.5 -0.5j]" })
  reads(ket(0.5, 0.12345678, 1e-9, 0, 0.5, 0), {
    ["NumPy's padded lines"] = "[5.00000000e-01+0.12345678j 1.00000000e-09+0.j\n 5.00000000e-01+0.j        ]",
  })
  reads(ket(1, 0, 0, -1), { ["two entries that might have joined"] = "[1 -i]" })
  reads(ket(0.7071, 0, 0.7071, 0), { ["a column that might have been a matrix"] = "0,7071\n0,7071" })
  reads(ket(0.5, 0, 0.5, 0, 0.5, 0, 0.5, 0), { ["a row that might have been a matrix"] = "0,5;0,5;0,5;0,5" })
end)

describe("text", function()
  it("with three levels of brackets is a list of matrices", function()
    local list = support.load("[[[1 0]\n  [0 2]]\n\n [[0 3]\n  [0 0]]]")
    assert.equal(2, #list)
    assert.same({ 0, 0, 3, 0, 0, 0, 0, 0 }, support.parts(list[2]))
  end)

  it("keeps the dims that QuTiP prints", function()
    local text = "Quantum object: dims=[[3, 2], [1, 1]], shape=(6, 1), type='ket', dtype=Dense\nQobj data =\n"
    assert.same({ 3, 2 }, support.load(text .. "[[1.]\n [0.]\n [0.]\n [0.]\n [0.]\n [0.]]").dims)
  end)

  it("with several named arrays needs a variable", function()
    for _, text in ipairs {
      "a = [1 2]\nb = [3 4]",
      '{"a": [1, 2], "b": [3, 4]}',
      "# name: a\n# type: matrix\n 1 2\n\n# name: b\n# type: matrix\n 3 4\n",
    } do
      support.assert_refused("several arrays.*'a', 'b'", support.load, text)
      assert.same({ 3, 0, 4, 0 }, support.parts(support.load(text, { variable = "b" })))
    end
  end)
end)

describe("text is refused for", function()
  for name, case in pairs {
    ["a short row"] = { "1,0,0\n0,1\n0,0,1", "line 2, column 1: this row has 2 entries, but others have 3" },
    ["a short first row"] = { "0.5,0\n0,1,0\n0,0,1", "line 1, column 1: this row has 2" },
    ["a short last row"] = { "1 0 0\n0 1 0\n0 0", "line 3, column 1: this row has 2" },
    ["a short row in brackets"] = { "[[1, 0, 0],\n [0, 1],\n [0, 0, 1]]", "line 2, column 3: this row has 2" },
    ["a short row in parentheses"] = { "(1+1j) (2+0j)\n(3+0j)\n(1+0j) (2+0j)", "line 2, column 1: this row has 1" },
    ["a short row that might have been decimals"] = { "1,0\n0,0\n1", "line 3, column 1: this row has 1" },
    ["a length before a ket"] = { "4\n1\n0\n0\n0", "line 1, column 1: this may be the ket's length" },
    ["a backslash at the end"] = { "{\n1\\", "the text ends" },
    ["a slip"] = { "é\n1,0\n0,−1x", "line 3, column 3: cannot read '%-1x'" },
    ["a slip in the first row"] = { "0.5,abc\n0,0.5", "line 1, column 5: cannot read 'abc'" },
    ["a slip in the first column"] = { "abc,0.5\n0,0.5", "line 1, column 1: cannot read 'abc'" },
    ["a slip in a ket's first entry"] = { "O.707\n0\n0\n0.707", "line 1, column 1: cannot read" },
    ["a slip in a ket's last entry"] = { "0.707\n0\n0\n0.7o7", "line 4, column 1: cannot read" },
    ["a slip at the start of a row ket"] = { "O.707,0,0,0.707", "line 1, column 1: cannot read" },
    ["a remark on a ket's first entry"] = { "0.707 up\n0\n0\n0.707", "line 1" },
    ["a label on a ket's first entry"] = { "psi = 0.707\n0\n0\n0.707", "line 1" },
    ["NaN"] = { "1,0\n0,NaN", "line 2, column 3: 'NaN' is not a finite" },
    ["NaN in a ket's first entry"] = { "nan\n0\n1", "line 1, column 1: 'nan' is not a finite" },
    ["NaN in every row's first entry"] = { "NaN,0\nNaN,1", "finite" },
    ["a complex NaN"] = { "(nan+nanj) (0+0j)\n(0+0j) (1+0j)", "line 1, column 1.*finite" },
    ["NaN in brackets"] = { "[[1, 0], [0, nan]]", "column 14: 'nan' is not a finite" },
    ["an overflow"] = { "1e999,0", "finite" },
    ["a division by zero"] = { "1/0,0", "finite" },
    ["a spreadsheet's error"] = { "#DIV/0!\n0\n1", "line 1.*finite" },
    ["a percentage"] = { "50%,0%\n0%,50%", "cannot read '50%%'" },
    ["a percentage after a space"] = { "50 %;0 %\n0 %;50 %", "line 1" },
    ["an empty cell"] = { "1,0,0\n0,,0\n0,0,1", "line 2, column 3: a cell is empty" },
    ["an empty cell between tabs"] = { "1\t\t0\t1", "a cell is empty" },
    ["an empty cell in brackets"] = { "[1,,0]", "a cell is empty" },
    ["an empty first cell of a row"] = { ",0,0,1", "a cell is empty" },
    ["an empty cell of a column"] = { '1\n""\n0', "line 2, column 1: a cell is empty" },
    ["a lost digit before a decimal comma"] = { ",5;0\n0;0,5", "line %d" },
    ["a word in a first row with decimal commas"] = { "etwa 0,5;0,5\n0,5;0,5", "line" },
    ["an accountant's minus"] = { "0.6\n(0.8)", "line 2, column 1: parentheses may mark a negative" },
    ["entries run together"] = { "0.5-0.5\n0.5-0.5", "cannot read '0.5%-0.5'" },
    ["NumPy's elision"] = { "[[1. 0. ... 0. 0.]\n ...\n [0. 0. ... 0. 1.]]", "line 1, column 9: entries are elided" },
    ["Julia's elision"] = { "40-element Vector{Float64}:\n 1.0\n ⋮\n 0.0", "line 3, column 2: entries are elided" },
    ["Mathematica's elision"] = { "{1, 0, <<12>>, 0}", "elided" },
    ["an unclosed bracket"] = { "[[1, 0],\n [0, 1]", "line 1, column 1: the text ends before" },
    ["the wrong bracket"] = { "[[1, 0}, [0, 1]]", "column 7: expected '%]'" },
    ["a transposition"] = { "[1 1i; 0 1]'", "cannot apply" },
    ["a conjugation"] = { "np.array([1, 1j]).conj()", "cannot apply" },
    ["a sum of arrays"] = { "[1 0] + 1i*[0 1]", "cannot apply" },
    ["an unknown factor"] = { "p*[1 0; 0 1]", "cannot read 'p'" },
    ["a function of an array"] = { "np.diag([0.5, 0.5])", "cannot read" },
    ["a second table"] = { "1 0\n0 1\nAnother\n0 1\n-1 0", "line 3, column 1: text interrupts" },
    ["a second array"] = { "[[1,0],[0,1]]\n[[0,1],[1,0]]", "line 2, column 1: a second array" },
    ["a missing block"] = { "Columns 1 through 2\n1 0\n0 1\nColumns 5 through 6\n1 0\n0 1", "line 4.*does not fit" },
    ["labels that skip states"] = { "|00> 0.6\n|11> 0.8", "line 2, column 1: the label '|11>' is out of order" },
    ["labels in another order"] = { "00: 1\n10: 0\n01: 0\n11: 0", "out of order" },
    ["a sparse listing"] = { "   (1,1)   0.5\n   (4,4)   0.5", "sparse" },
    ["Octave's packed diagonal"] = { "# name: a\n# type: diagonal matrix\n# rows: 2\n0.5\n0.5", "packed" },
    ["a bra"] = { "Quantum object: dims = [[1], [2]], shape = (1, 2), type = bra\n[[1. 0.]]", "bra" },
    ["commas with two readings"] = { "0,5\n0,5\n0,5\n0,5", "may mark decimals" },
    ["commas with two readings in a square"] = { "0,6\n0,8", "may mark decimals" },
    ["both decimal marks"] = { "0,6 0.8", "mixes its separators" },
    ["spaces with two readings"] = { "0.5 -0.5i\n0.5 -0.5i", "one entry or two" },
    ["spaces with two readings in a row"] = { "0.5+0.5i 0.5 -0.5i", "column 10.*one entry or two" },
    ["a fraction with two readings"] = { "1/2i, 1", "two readings" },
    ["pairs with two readings"] = { "((0.5, 0.5), (0.5, 0.5))", "row or a complex number" },
    ["lines with two readings"] = { "[" .. (("2.50000000e-01 "):rep(4) .. "\n "):rep(4) .. "]", "matrix or a ket" },
    ["no numbers"] = { "just words\n", "no table of numbers" },
    ["nothing"] = { " \n", "empty" },
    ["deep brackets"] = { ("["):rep(1e5) .. "1", "no table" },
    ["deep parentheses"] = { ("("):rep(1e4) .. "1" .. (")"):rep(1e4), "no table" },
    ["binary data"] = { "ab\1\2\3\0\0\255", "not recognised" },
  } do
    it(name, function()
      support.assert_refused(case[2], support.load, case[1])
    end)
  end
end)

-- Scratch files, and matrices as plain lists, for the specs of the file formats.
local assert = require "luassert"
local check = require "qroof.check"
local matrices = require "qroof.native.matrix"
local q = require "qroof"

local support = { PROGRAM = arg[-1] }

function support.folder()
  local pipe <close> = io.popen("mktemp -d")
  return pipe:read("l")
end

function support.remove(folder)
  os.execute(("rm -rf '%s'"):format(folder))
end

function support.write(path, bytes)
  local file <close> = io.open(path, "wb")
  file:write(bytes)
  return path
end

function support.read(path)
  local file <close> = io.open(path, "rb")
  return file:read("a")
end

-- Loads bytes from a file whose name says nothing of their format.
function support.load(bytes, options)
  local path = support.write(os.tmpname(), bytes)
  local loaded, value = pcall(q.load, path, options)
  os.remove(path)
  return loaded and value or error(value, 0)
end

-- The real and imaginary part of each element in turn, row by row.
function support.parts(matrix)
  local bytes, parts = matrices.to_bytes(matrix), {}
  for i = 1, #bytes // 8 do
    parts[i] = string.unpack("d", bytes, 8 * i - 7)
  end
  return parts
end

-- `expected` has rows, columns and parts.
function support.assert_matrix(expected, matrix, tolerance)
  assert.same({ expected.rows, expected.columns }, { matrix.rows, matrix.columns })
  for i, part in ipairs(support.parts(matrix)) do
    assert.near(expected.parts[i], part, tolerance or 0)
  end
end

-- Two lists of matrices, whatever their subsystems.
function support.assert_close(expected, list, tolerance)
  assert.equal(#expected, #list)
  for k, matrix in ipairs(expected) do
    support.assert_matrix({ rows = matrix.rows, columns = matrix.columns, parts = support.parts(matrix) }, list[k],
      tolerance or 1e-14)
  end
end

-- Inside a `describe`: the list of the warnings of the test that is running, which are not printed.
function support.collect_warnings()
  local busted, warn, warnings = require "busted", check.warn, {}
  busted.before_each(function()
    table.move({}, 1, #warnings, 1, warnings)
    check.warn = function(format, ...) warnings[#warnings + 1] = format:format(...) end
  end)
  busted.after_each(function() check.warn = warn end)
  return warnings
end

function support.assert_refused(pattern, action, ...)
  local succeeded, message = pcall(action, ...)
  assert.is_false(succeeded)
  assert.matches(pattern, tostring(message))
end

-- Runs tests/files/peer.py, which stands for NumPy, SciPy and MATLAB.
function support.peer(command, folder)
  local pipe = io.popen(("/usr/bin/python3 tests/files/peer.py %s '%s' 2>&1"):format(command, folder))
  local output = pipe:read("a")
  assert(pipe:close(), output)
  return output
end

-- Runs code in a new qroof, after a shell command that may limit it.
function support.run(code, limits)
  local script = support.write(os.tmpname(), code)
  local pipe = io.popen(("%s; exec %s %s 2>&1"):format(limits or ":", support.PROGRAM, script))
  local output, succeeded = pipe:read("a"), pipe:close()
  os.remove(script)
  return output, succeeded == true
end

return support

-- At a high rank, limits on memory and time act before the costly steps. Work is counted here, never timed.
local roofs = require "qroof.native.roof"
local spectra = require "qroof.native.state"
local support = require "tests.support"

local entropy = q.measures.linear_entropy

describe("a state whose rank cannot fit in memory", function()
  local most_rank, spectrum, spectra_taken = roofs.most_rank, spectra.spectrum, 0

  before_each(function()
    spectra_taken = 0
    function roofs.most_rank() return 3 end
    function spectra.spectrum(matrix)
      spectra_taken = spectra_taken + 1
      return spectrum(matrix)
    end
  end)
  after_each(function()
    roofs.most_rank, spectra.spectrum = most_rank, spectrum
  end)

  it("is refused before its spectrum is taken", function()
    for _, rank in ipairs { 4, 256 } do
      local rho = q.states.random({ 16, 16 }, { rank = rank })
      support.fails(function() entropy(rho) end, "memory", "rank of 3 at most", 'try symmetry = "auto"')
    end
    assert.equal(0, spectra_taken)
  end)

  it("is told from one that just fits", function()
    local rho = q.states.random({ 16, 16 }, { rank = 3 })
    support.decomposes(entropy(rho, { time_limit = 0 }), rho)
    assert.equal(1, spectra_taken)
  end)

  it("is judged by the process's own limit", function()
    if require("tests.files.support").read("/proc/self/maps"):find "libasan" then
      return -- AddressSanitizer cannot start under a limit on addresses
    end
    local output = require("tests.files.support").run([[
      require("qroof.native.state").spectrum = nil
      print(pcall(q.measures.linear_entropy, q.eye(1600) / 1600))]], "export OPENBLAS_NUM_THREADS=1; ulimit -v 1000000")
    local most = tonumber(output:match "^false.*memory.*a rank of (%d+) at most")
    assert.is_true(most and most > 300 and most < 1600, output)
  end)
end)

describe("a time limit that allows no descent at a high rank", function()
  local rho = q.states.random({ 12, 12 })

  for _, method in ipairs { "default", "paper" } do
    it("returns the eigenvectors, unconverged: " .. method, function()
      local result = entropy(rho, { method = method, time_limit = 0 })
      assert.same({ false, "time_limit", 144, 0 },
        { result.converged, result.stopped_by, #result.weights, result.evaluations })
      support.near(rho:eigenvalues(), q.ket(result.weights))
      support.near(result.value, support.average(result, function(psi) return 1 - psi:reduce { 1 }:purity() end))
      support.near(result.value, result.gap)
    end)
  end
end)

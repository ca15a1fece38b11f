local support = require "tests.support"

describe("repair outside the measures", function()
  local noisy = (q.states.werner(2, 0.9) + 0.1 * support.hermitian(4, 3)):with_dims { 2, 2 }
  local bell, hamiltonian = q.states.bell "psi-", q.pauli_string "ZI"

  it("gives the nearest state, in silence", function()
    local warnings, nearest = support.capture_warnings(function() return q.nearest_state(noisy) end)
    assert.same({ "", { 2, 2 } }, { warnings, nearest.dims })
    -- The projection on a convex set makes an obtuse angle with every point of the set.
    for seed = 1, 20 do
      local other = q.states.random(4, { rank = 1, seed = seed })
      assert.is_true(q.real(((noisy / noisy:trace() - nearest) * (other - nearest)):trace()) < 1e-14)
    end
    support.near(q.diag { 0.65, 0.35, 0 }, q.nearest_state(q.diag { 0.7, 0.4, -0.1 }))
    support.near(q.ket { 0.6, 0.8 }, q.nearest_state(q.ket { 3, 4 }))
    support.fails(function() q.nearest_state(q.zeros(2)) end, "beyond repair")
  end)

  for name, call in pairs {
    fidelity = function(rho, options) return q.fidelity(bell, rho, options) end,
    trace_distance = function(rho, options) return q.trace_distance(rho, bell, options) end,
    is_ppt = function(rho, options) return select(2, q.is_ppt(rho, options)) end,
    concurrence = q.exact.concurrence,
    entanglement_of_formation = q.exact.entanglement_of_formation,
    fisher_information = function(rho, options)
      return q.exact.fisher_information(rho, { hamiltonian = hamiltonian, repair = options.repair })
    end,
    mixture = function(rho, options) return q.states.mixture({ 0.5, 0.5 }, { rho, bell }, options) end,
    with_white_noise = function(rho, options) return q.states.with_white_noise(rho, 0.1, options) end,
  } do
    it("is recommended and then done by " .. name, function()
      support.fails(function() call(noisy, {}) end, "the option repair", "q.nearest_state")
      support.fails(function() call(noisy, { repair = "yes" }) end, "true or false")
      local warnings, value = support.capture_warnings(function() return call(noisy, { repair = true }) end)
      assert.matches("repair moved the state", warnings)
      support.near(call(q.nearest_state(noisy), {}), value, 1e-12)
    end)
  end
end)

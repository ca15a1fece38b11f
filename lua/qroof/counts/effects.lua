-- The linear map from an operator to its traces with a measurement's effects, and the adjoint of that map.
--
-- The effects are all the products of one effect from each site, with the last site running fastest. So the Pauli
-- settings of n qubits cost 6^n operations and not 24^n. Effects with no such structure are those of a single site.
local axes = require "qroof.matrix.axes"
local native = require "qroof.native.matrix"

local operations = native.operations

---@class Effects
---@field count integer
---@field levels integer
---@field site_rows Matrix a site's effects, conjugated, one in each row
---@field site_columns Matrix the adjoint of that
---@field sites integer
---@field by_site integer[] the axes that put each site's row and column index side by side
---@field rows integer[] with `columns`, the axes that undo this
---@field columns integer[]
local Effects = {}
Effects.__index = Effects

--- Each step maps the slowest index, and makes it the fastest.
---@param map Matrix
---@param tensor Matrix
---@param sites integer
---@return Matrix
local function apply_to_sites(map, tensor, sites)
  for _ = 1, sites do
    tensor = (map * tensor:reshape(map.columns, #tensor // map.columns)):transpose()
  end
  return tensor:reshape(#tensor, 1)
end

---@param operator Matrix Hermitian
---@return Matrix traces a real column
function Effects:traces(operator)
  return operations.real(apply_to_sites(self.site_rows, operations.view(operator, self.by_site, {}), self.sites))
end

--- Σ weights[k] E_k.
---@param weights Matrix a real column
---@return Matrix
function Effects:combine(weights)
  local sum = operations.view(apply_to_sites(self.site_columns, weights, self.sites), self.rows, self.columns)
  return ((sum + sum:dagger()) / 2):reshape(self.levels, self.levels)
end

---@param list Matrix[] the effects of one site
---@param sites integer
---@return Effects
return function(list, sites)
  local side, bytes = list[1].rows, {}
  for index, effect in ipairs(list) do
    bytes[index] = native.to_bytes(effect)
  end
  local sides, interleaved, odd, even = {}, {}, {}, {}
  for site = 1, sites do
    odd[site], even[site] = 2 * site - 1, 2 * site
    sides[odd[site]], sides[even[site]] = side, side
    interleaved[odd[site]], interleaved[even[site]] = site, sites + site
  end
  local flat = native.from_bytes(#list, side * side, table.concat(bytes))
  return setmetatable({
    count = math.tointeger((#list) ^ sites),
    levels = math.tointeger(side ^ sites),
    site_rows = flat:conj(),
    site_columns = flat:transpose(),
    sites = sites,
    by_site = axes.of(sides, 1, interleaved),
    rows = axes.of(sides, 1, odd),
    columns = axes.of(sides, 1, even),
  }, Effects)
end

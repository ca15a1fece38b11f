-- Holds an array's name, titles and footnotes against the matrix that was read. Words cannot be understood in general,
-- so one that may bear on the numbers is named to the user.
local array = require "qroof.files.array"
local columns = require "qroof.files.labels.columns"
local fault = require "qroof.files.fault"
local layout = require "qroof.files.layout"
local matrices = require "qroof.native.matrix"
local parts = require "qroof.files.parts"

local remarks = {}

local LONGEST = 400
local FACTORS = { "=%s*[^%s=,;]", "/ ?%(?%d", "%d ?[*/] ?%a", "[*x] ?10", "%d%.%d", "%d times", "over %d" }
local PARTS = { real = true, imaginary = true, modulus = true }

---@param remark string
---@return boolean
local function may_scale(remark)
  for _, pattern in ipairs(FACTORS) do
    if remark:find(pattern) then
      return true
    end
  end
  return false
end

--- What a name of a few words says of the numbers. In a sentence such a word may speak of anything.
---@param name string
---@return string|nil
local function short_role(name)
  return #parts.words(name) <= 4 and columns.role(name) or nil
end

--- Julia heads an array with its size, which shows a paste that was cut short.
---@param remark string
---@param source Array
local function check_size(remark, source)
  local height, width = remark:match "^(%d+)%*(%d+) %a+{"
  local count = height and tonumber(height) * 1.0 * tonumber(width) or tonumber(remark:match "^(%d+)%-element " or "")
  if count and count ~= array.count(source.shape) then
    fault.raise("the array is %s, but its heading is %s", table.concat(source.shape, "x"), fault.quote(remark))
  end
end

--- A vector that is not normalised would be normalised as a ket, whatever it counts.
---@param names string[]
local function check_amplitudes(names)
  for _, name in ipairs(names) do
    if short_role(name) == "probability" or name:find "^[Pp]_?[%dHV][%dHV]+$" then
      fault.raise("%s names probabilities or counts, which are no amplitudes and fix no state; %s takes the numbers as "
        .. "they stand", fault.quote(name), fault.option("layout", "plain"))
    end
  end
end

--- A state's trace would show a factor that was lost, and nothing would show an operator's.
---@param source Array
---@param value Matrix what it was read as
---@param options LoadOptions
---@param note fun(format: string, ...: any)
function remarks.heed(source, value, options, note)
  local all, factor, part = source.remarks or {}, nil, nil
  for _, text in ipairs(all) do
    local remark = text:sub(1, LONGEST):match "%S.*" or ""
    check_size(remark, source)
    factor = factor or may_scale(remark) and remark
    part = part or PARTS[short_role(remark)] and remark
  end
  if options.as and value.columns == 1 and not layout.is_state(value) then
    check_amplitudes(all)
    check_amplitudes(source.labels or {})
  end
  if factor and not layout.is_state(value) then
    note("passed over %s: if it scales the array, write the factor before it with a *", fault.quote(factor))
  elseif part and not (source.imaginary or options.variable) and matrices.is_real(value) then
    note("%s names a part of the numbers, but no other part was found", fault.quote(part))
  end
end

return remarks

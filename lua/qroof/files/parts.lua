-- Names that speak of a real or an imaginary part, such as rho_real, Im(rho), rhoRe and "Imaginary part".
local parts = {}

local WORDS = {
  re = "real", real = "real", reals = "real", realpart = "real", realteil = "real",
  im = "imaginary", imag = "imaginary", imags = "imaginary", imaginary = "imaginary", imagpart = "imaginary",
  ["imaginärteil"] = "imaginary",
}
local LETTERS = { r = "real", i = "imaginary" }

--- The words and numbers of a name, in lower case. A capital after a small letter begins a word.
---@param name string
---@return string[]
function parts.words(name)
  local words = {}
  for word in name:sub(1, 400):gsub("(%l)(%u)", "%1 %2"):gsub("%d+", " %0 "):lower():gmatch "[%w\128-\255]+" do
    words[#words + 1] = word
  end
  return words
end

--- Which part a name speaks of, and the name without that word.
---@param name string
---@param takes_letters boolean|nil whether r and i count, as they do where both parts must be there
---@return "real"|"imaginary"|nil
---@return string|nil stem
function parts.split(name, takes_letters)
  local words = parts.words(name)
  for k = #words, 1, -1 do
    local part = WORDS[words[k]] or takes_letters and LETTERS[words[k]]
    if part then
      table.remove(words, k)
      return part, table.concat(words, " ")
    end
  end
  return nil
end

--- The name of the whole, for the name of its real part: "run.rho" for "run.rho_real". "real" stays as it is.
---@param name string
---@return string
function parts.stem(name)
  for _, pattern in ipairs { "^(.+)[_./ -]%(?[Rr]e?a?l?%)?$", "^[Rr]e?a?l?[_. (-](.-)%)?$", "^(.*%l)Re?a?l?$" } do
    if name:find(pattern) then
      return name:match(pattern)
    end
  end
  return name
end

return parts

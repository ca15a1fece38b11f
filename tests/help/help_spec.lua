local Workspace = require "tests.workspace"
local help = require "qroof.help"
local q = require "qroof"
local reference = require "qroof.help.reference"
local refused = require("tests.files.support").assert_refused
local render = require "qroof.help.render"

describe("help", function()
  it("finds an entry by any ending of its name", function()
    local text = help.text "q.logspace"
    assert.matches("q.logspace%(first, last, count%).*constant ratio.*    print", text)
    assert.equal(text, help.text "logspace")
    assert.equal(text, help.text "q.logspace(1, 2, 3)")
    assert.matches("t:where(condition)", help.text "rows:where", 1, true)
  end)

  it("lists topics, and finds the entry that explains an option", function()
    assert.matches("workbench.*q.sweep", help.text())
    assert.matches("\n  q.plot(series, options)", help.text "workbench", 1, true)
    assert.matches("q.plot(series, options)", help.text "x_label", 1, true)
  end)

  it("shows the row that explains an option or a field", function()
    assert.matches("\n  prove +A width.*'prove' is also in:.*q.least", (help.text "prove":gsub("\27%[%d+m", "")))
    assert.matches("An estimate of the distance", help.text "witness")
    assert.no_match("time_limit", help.text "seed")
  end)

  it("takes spaces for the underscores of a name", function()
    assert.equal(help.text "entanglement_of_formation", help.text "entanglement of formation")
  end)

  it("shows no link as Markdown", function()
    for _, page in ipairs(reference.pages "manual") do
      for _, section in ipairs { { text = page.introduction }, table.unpack(page.entries) } do
        assert.no_match("%]%([%w_-]*[./#]", render.markdown((section.text:gsub("```.-```", ""))))
      end
    end
  end)

  it("opens the topics of the manual, and each section that it lists", function()
    assert.matches("Topics of the manual.*bounds", help.text())
    assert.matches('help "bounds: ', help.text "bounds", 1, true)
    assert.matches('q.load%(path.*help "files: ', help.text "files")
    for _, page in ipairs(reference.pages "manual") do
      for _, section in ipairs(page.entries) do
        local text = help.text(page.name .. ": " .. section.signature)
        assert.is_truthy(text:find(render.section(section.signature, section.text), 1, true), section.signature)
      end
    end
  end)

  it("finds a phrase, whatever its case and endings", function()
    for phrase, expected in pairs {
      ["partial trace"] = "m:reduce", ["Partial Traces"] = "m:reduce", ["von Neumann entropy"] = "m:purity",
      ["time limit"] = 'help "q.measure"\n +time_limit', ["normalize"] = "ormalis", ["Slurm"] = 'help "sweeps',
      ["coefficients of Schmidt"] = "m:schmidt_weights", ["large state"] = "^My state is too large",
      ["Rényi"] = "^q.measures.renyi_entanglement",
      ["confidence interval"] = '^[^\n]*\n  help "q.confidence"',
      ["concurrence"] = "^q.measures.concurrence.*q.exact.concurrence",
    } do
      assert.matches(expected, (help.text(phrase):gsub("\27%[%d+m", "")))
    end
    local space <close> = Workspace.new()
    assert.matches("m:reduce", (space:shell '"$QROOF" help partial trace'))
    refused("no help on 'partial zebra'", help.text, "partial zebra")
    refused("no help on 'q.nothing'", help.text, "q.nothing")
  end)

  it("names the options that a function accepts", function()
    local rho, option_names = q.eye(4) / 4, require "qroof.help.option_names"
    for callee, arguments in pairs {
      [q.load] = { "x" }, [q.save] = { "x", rho }, [q.measure] = {}, [q.sweep] = { { 1 }, print }, [q.is_ppt] = { rho },
      [q.states.random] = { 2 }, [q.exact.entanglement_of_formation] = { rho }, [q.exact.werner] = { 2, 0 },
      [q.measures.negativity] = { rho },
    } do
      local place = #arguments + 1
      arguments[place] = { [("z"):rep(30)] = 1 }
      local known = select(2, pcall(callee, table.unpack(arguments))):match "the known ones are (.*)"
      local names = option_names(callee, place)
      assert.is_string(names[1])
      for _, name in ipairs(names) do
        assert.matches("%f[%w_]" .. name .. "%f[^%w_]", known)
      end
    end
  end)

  it("suggests what an unknown name may have meant", function()
    refused("no help on 'linspcae'.*linspace", help.text, "linspcae")
    refused("q.linspace.*q.logspace", help.text, "spac")
    refused("no help on", help.text, "%[")
    refused("put it in quotes", help.help, nil)
  end)

  it("explains values", function()
    local space <close> = Workspace.new()
    for subject, expected in pairs {
      ["q.sweep"] = "^q.sweep%(parameters",
      ["q.eye(2).dagger"] = ":dagger%(",
      ["q.channels.dephasing(0.5).apply"] = "^channel:apply%(",
      ["q.measures"] = "Schmidt weights.*\n  q.measures.concurrence",
      ["q.eye(2)"] = "2x2 matrix.*:reduce",
      ["q.sweep({ 1 }, math.abs)"] = "^q.sweep%(parameters",
      ["function() end"] = "defined at script.lua:1",
      ["q.measure { name = 'mine', description = 'Zero.', defaults = { k = 2 }, pure = print }"] = "^mine.*Zero.*k = 2",
    } do
      assert.matches(expected, (space:run(("q.help(%s)"):format(subject))))
    end
  end)

  it("sets Markdown as text", function()
    local text = render.markdown("One\ntwo `x`.\n\n| A | B |\n| --- | --- |\n| `abc` | \\|c\\|² |\n\n"
      .. "```lua\na()\n\nb()\n```")
    assert.equal("One two x.\n\n  A    B\n  abc  |c|²\n\n    a()\n\n    b()", (text:gsub("\27%[%d+m", "")))
  end)

  it("labels the cells of a wide table, and keeps numbered items apart", function()
    assert.equal("  A: x\n      C: z", render.markdown "| A | B | C |\n| --- | --- | --- |\n| x | | z |")
    assert.equal("1. a b\n2. c", render.markdown "1. a\n   b\n2. c")
  end)
end)

-- Each member of these needs an entry of its own; q.pauli and the like may share one.
local FAMILIES = { measures = true, states = true, channels = true, exact = true }

describe("the reference", function()
  local documented = {}
  for _, entry in ipairs(reference.entries()) do
    for _, name in ipairs(entry.names) do
      documented[name] = true
    end
  end

  it("has an entry for every public name", function()
    local missing = {}
    local function look_up(name)
      missing[#missing + 1] = not documented[name] and name or nil
    end
    for name, value in pairs(q) do
      local is_family = type(value) == "table" and not documented["q." .. name] or FAMILIES[name]
      for member in pairs(is_family and value or { [false] = true }) do
        look_up("q." .. name .. (member and "." .. member or ""))
      end
    end
    for name in pairs(require("qroof.native.matrix").methods) do
      look_up("m:" .. name)
    end
    table.sort(missing)
    assert.equal("", table.concat(missing, " "))
  end)

  it("has no entry for a name that does not exist", function()
    for name in pairs(documented) do
      assert.is_true(help.resolve(name) ~= nil, name)
    end
  end)

  for _, entry in ipairs(reference.entries()) do
    it("has a working example of " .. entry.signature, function()
      local space <close> = Workspace.new()
      local output, status = space:run(entry.example or error "the entry has no example")
      assert.equal(0, status, output)
      assert.is_nil(output:find("points failed"), output)
    end)
  end
end)

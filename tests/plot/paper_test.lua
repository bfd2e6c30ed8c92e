-- `viscopat paper`, at its small size, from a program that has been copied away from its files.
local T = require "harness"
local picture = dofile(T.root .. "/tests/plot/picture.lua")
local tree = require "tree"
local vp = require "viscopat"

local DIR = "the paper's <dir>"
tree.shell("mkdir -p far/far/away && cp %s far/far/away", T.quote(T.program))
local status, output, errors = T.execute("far/far/away/viscopat", "paper", DIR, "--quick")

T.test("every script runs, and every statement comes out as documented", function()
  T.equal(status, 0, output .. errors)
  T.equal(errors:match("viscopat: [^\n]*"), nil, "no notice")
  local page = T.read(DIR .. "/index.html")
  T.equal(page:match("[^\n]*%(unexpected%)"), nil)
  T.contains(page, "2.39954202 to 6.65351054", "printed 0.191684, corrected 0.625547")
  T.near(tonumber(page:match("corrected 0.625547, simulated ([%d.]+)")), 0.625547, 1e-3)
  T.near(tonumber(page:match("convergence: [^,]+, ([%d.]+) by viscopat")), 2, 0.1)
end)

T.test("the report holds every script and picture, and needs nothing outside its folder", function()
  local page = T.read(DIR .. "/index.html")
  for _, script in ipairs(tree.files("scripts/paper -maxdepth 1", "*.lua")) do
    T.contains(page, "<summary>" .. script .. "</summary>")
  end
  T.equal(select(2, page:gsub("<img ", "")), 15 + 4 + 6 + 6)
  for _, attribute in ipairs{ "href", "src" } do
    for target in page:gmatch(attribute .. '="(.-)"') do
      local anchor = target:match("^#(.*)")
      T.equal(anchor and page:find('id="' .. anchor .. '"', 1, true) ~= nil
        or target == "https://doi.org/10.1007/s11538-021-00912-5" and attribute == "href"
        or picture.exists(DIR .. "/" .. target), true, target)
    end
  end
end)

T.test("every picture has a caption and comes before the statements", function()
  local page = T.read(DIR .. "/index.html")
  local above = page:match('^(.*)<h2 id="statements"')
  T.equal(select(2, above:gsub("<img [^>]*></a><figcaption>%u[^<]+%.</figcaption>", "")),
    select(2, page:gsub("<img ", "")))
  local prose = page:gsub("<pre>.-</pre>", ""):gsub("<code>.-</code>", ""):gsub("run_%S+", "")
  T.equal(prose:match("[^\n]*fitted[^\n]*"), nil)
end)

T.test("what the captions say beyond the paper is what was computed", function()
  T.equal(select(2, T.read(DIR .. "/onsets.csv"):gsub(",subcritical,[^\n]*,holes\n", "")), 6)
  local numbers = T.read(DIR .. "/extensions.csv")
  T.equal(numbers:match("%(a%)[^\n]*spots"), nil)
  T.contains(numbers:match("%(b%)[^\n]*spots"), "Kelvin-Voigt")
end)

T.test("the panels of the simulations are lettered", function()
  for name, letters in pairs{ figure13 = "abcdefghi", figure14 = "abcdef",
    figure15 = "abcdefgh" } do
    local seen = {}
    for letter in T.read(("%s/%s.csv"):format(DIR, name)):gmatch('\n"?%((%a)%) ') do
      seen[letter] = true
    end
    T.equal(table.concat(require("viscopat.check").keys(seen)), letters)
  end
end)

T.test("the simulations state their errors, and sim:error() finds the same", function()
  for _, name in ipairs{ "figure13", "figure14", "figure15", "six_laws_1d", "six_laws_2d",
    "refinement", "grids_example" } do
    T.contains(T.read(("%s/%s.csv"):format(DIR, name)), "error")
  end
  T.equal(select(2, T.read(DIR .. "/index.html"):gsub("The error in n at the end: %u", "")), 6)
  local stated = { T.read(DIR .. "/figure13.csv")
    :match("%(g%) Maxwell, t = 500%serrors (%S+) and ([%d.]+)") }
  for i, scheme in ipairs{ "upwind", "fitted" } do
    local sim <close> = vp.simulation{ model = vp.model{ law = vp.maxwell{} }, scheme = scheme,
      grid = { cells = 128 }, initial = { n = vp.noise{ mean = 1, sd = 0.01, seed = 1 } },
      solver = { check = false } }
    sim:run(500)
    -- The two join the noise up differently between grid cells, which alone moves n by 0.004.
    T.near(tonumber(stated[i]), sim:error().absolute.n, 0.005)
  end
end)

T.test("a map spans the caption's range, and is singular only where the relation has poles",
  function()
  local singular, top = {}, 0
  for law, tau, rate, hatched in T.read(DIR
    .. "/figure11.csv"):gmatch("\n%((%a)%)[^,]*,[^,]*,([^,]*),([^,]*),(%d)") do
    T.equal(tonumber(rate) == nil, hatched == "1", "only a singular point has no rate")
    top = math.max(top, tonumber(tau))
    if hatched == "1" then singular[law] = true end
  end
  T.near(top, 2, 0.11)
  T.equal(table.concat(require("viscopat.check").keys(singular)), "ade")
end)

T.test("a script runs alone, and computes the simulations that it needs", function()
  T.equal(T.viscopat(T.root .. "/scripts/paper/figure13.lua", "quick=true"), 0)
  T.equal(T.read("figure13.csv"), T.read(DIR .. "/figure13.csv"))
end)

-- The pipeline on one table and one statement about it, from a copy of the scripts.
local function altered(edit)
  tree.shell("rm -rf copy; cp -r %s/scripts/paper copy; sed -i %s copy/table1.lua", T.quote(T.root),
    T.quote(edit))
  T.write("copy/lib/contents.lua", [[return { { "table1", "Table 1", "", caption = "",
    table = true }, { "table2", "Table 2", "", caption = "", table = true, runs = {} } }]])
  T.write("copy/driver.lua", [[
    package.preload["lib.statements.simulated"] = function() return {} end
    package.preload["lib.statements.linear"] = function()
      return { { dofile("copy/lib/statements/linear.lua")[1][1] } }
    end
    local function read(name) return io.open("copy/" .. name):read("a") end
    os.exit(require("lib.pipeline")(read, { dir = "copy" }))]])
  local code, printed = T.viscopat("copy/driver.lua")
  return code, printed, T.read("copy/index.html")
end

T.test("a statement that should hold and does not, or a script that fails, gives status 1",
  function()
  T.equal(altered(""), 0)
  local code, printed, page = altered("s|a1 = 1 / E,|a1 = E,|")
  T.equal(code, 1)
  T.contains(printed, "differs (FAILED)")
  T.contains(page, "differs (unexpected)")
  code, printed, page = altered('1i error("<broken>")')
  T.equal(code, 1)
  T.contains(printed, "not tested (FAILED)")
  T.contains(page, "Failed: scripts/paper/table1.lua:1: &lt;broken&gt;")
end)

T.test("wrong usage and a folder that cannot be made are refused at once", function()
  T.equal(T.viscopat("paper", "a", "b"), 2)
  T.equal(T.viscopat("paper", "--quack"), 2)
  local code, _, message = T.viscopat("paper", T.write("file", "") .. "/below")
  T.equal(code, 1)
  T.contains(message, "cannot make the folder")
end)

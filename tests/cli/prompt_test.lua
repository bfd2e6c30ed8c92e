local T = require "harness"
local check = require "viscopat.check"
local tree = require "tree"
local vp = require "viscopat"

-- Gives lines to the prompt through a pipe. Returns its status, output and errors.
local function piped(lines, ...)
  T.write("input", lines .. "\n")
  return T.execute("sh", "-c", 'exec "$@" <input', "sh", T.program, "-i", ...)
end

local function output_of(lines, ...)
  local status, output, errors = piped(lines, ...)
  T.equal(status, 0, errors)
  return output
end

-- Types them at a terminal. Returns the status and the screen.
local function typed(lines)
  local status, screen, errors = T.execute("/usr/bin/python3", T.root .. "/tests/cli/type.py",
    T.write("keys", lines .. "\n"), T.program, "-i")
  T.equal(errors, "")
  return status, screen
end

local SIM = "vp.simulation{ model = vp.model{ law = vp.maxwell{} }, grid = { cells = 64 }%s }"

T.test("locals mean at the prompt what they mean in a script", function()
  local code = [[
local a, b
  local c <const> = 3; local d = c + 1 -- local e <close>
local function next_a() a = (a or 0) + 1 return a end
next_a = next_a; local _ = next_a()
a = a + 10
print(next_a(), b, c, d, _G.a)
local a = "another"
print(a, next_a())
local error, type, string = 1, 2, "local s <close> = 1"
print(error + type, string, #vp.linspace(0, 1, 3))
for i = 1, 2 do
  local inner <close> = setmetatable({}, { __close = function() print("closed", i) end })
end
print(inner)
local first <close>, none = setmetatable({}, { __close = function() print("first") end }), nil
local last <close> = setmetatable({ 7 }, { __close = function() print("last") end })
print(last[1], none)]]
  local _, want = T.viscopat("-e", code)
  T.contains(want, "12\tnil\t3\t4\tnil\n", "7\tnil\nlast\nfirst\n")
  T.equal(output_of(code), want)
end)

T.test("there may be more locals than one chunk can hold", function()
  local lines = {}
  for i = 1, 300 do lines[i] = ("local v%d = (v%d or 0) + 1"):format(i, i - 1) end
  T.equal(output_of(table.concat(lines, "\n") .. "\nv300"), "300\n")
end)

T.test("a script's locals are there after it, and its errors keep their lines", function()
  T.equal(output_of("kept + 1", T.write("a.lua", "#!/bin/viscopat\nlocal kept = 2 -- end")), "3\n")
  T.equal(output_of("1", T.write("b.lua", "local x = 2\nreturn x")), "1\n")
  T.contains(select(3, piped("", T.write("c.lua", "\nerror('here')"))), "c.lua:2: here")
end)

T.test("exit leaves, and finishes the file of a <close> simulation", function()
  for word, status in pairs{ exit = 0, ["exit()"] = 0, quit = 0, ["exit(3)"] = 3 } do
    local got, output = piped("local sim <close> = " ..
      SIM:format(", output = { file = 'left.h5' }") .. "\nsim:run(1)\n" .. word .. "\n'after'")
    T.equal(got, status, word)
    T.equal(output, "end\n")
    T.equal(vp.open("left.h5"):info().status, "finished")
  end
  T.equal(output_of("local exit = 5\nexit"), "5\n")
end)

T.test("help has a page for every function of the module", function()
  local names, lines = {}, {}
  local function gather(prefix, functions)
    for _, name in ipairs(check.keys(functions)) do
      if type(functions[name]) == "function" then
        names[#names + 1], lines[#names + 1] = prefix .. name, ("help(%s%s)"):format(prefix, name)
      elseif check.kind(functions[name]) == "table" then
        gather(prefix .. name .. ".", functions[name])
      end
    end
  end
  gather("vp.", vp)
  local pages = "\n" .. output_of(table.concat(lines, "\n"))
  for _, name in ipairs(names) do T.contains(pages, "\n" .. name .. "(") end
end)

T.test("help takes nothing, a function, an object, a method or a name", function()
  T.contains(output_of("help"), "help(vp)", "exit")
  T.contains(output_of("help(vp)"), "vp.maxwell", "vp.plot ")
  local model = output_of("help(vp.model)")
  assert(model:find("\n +tau +%[number, optional%] cell traction %(0.2%)\n"), model)
  T.equal(output_of("help vp.model"), model)
  T.equal(output_of("help 'model'"), model)
  T.contains(output_of("help(vp.critical)"), "vp.critical(model, name, lo, hi, options)\n")
  T.contains(output_of("help(vp.tissue)"), "gains minus losses", 'help("State")')
  T.contains(output_of('help("State")'), "laplacian", "dilation_rate")
  local start = "local sim = " .. SIM:format("") .. "\n"
  T.contains(output_of(start .. "help(sim)"), "simulation:run ", "simulation:close ")
  T.contains(output_of(start .. "help(sim.run)"), "simulation:run(t_end, options)", "steady")
  T.equal(output_of(start .. "help sim:run"), output_of(start .. "help(sim.run)"))
  T.contains(select(3, piped("help vp.maxwel\nhelp(vp.maxwel)\nhelp(print)")),
    "did you mean `maxwell`", "does not exist", "nothing about a function")
end)

T.test("habits from Python and MATLAB get a hint, at the prompt and in scripts", function()
  for code, hint in pairs{
    ["law = vp.maxwell(E=1)"] = "in braces: vp.maxwell{ E = ... }",
    ["vp.model{ law = vp.sls(E1 = 1, E2 = f(2)) }"] = "in braces: vp.sls{ E1 = ... }",
    ["vp.model(\nlaw = vp.maxwell{ E = 1 })"] = "in braces: vp.model{ law = ... }",
    ["sim:run(10, steady=1e-4)"] = "in braces: sim:run(..., { steady = ... })",
    ["x = [1, 2]"] = "{ 1, 2, 3 }", ["x = 2**3"] = "x^2", ["x = 1 != 2"] = "~=",
    ["x += 1"] = "x = x + 1", ["x = a && b"] = "`and`", ["import numpy as np"] = "require",
    ["% a comment"] = "starts with --", ["sim <close> = 1"] = "local sim <close>",
    ["x = { carried = False, y = 1 }"] = "write `false`",
    ["f = function() return True end"] = "write `true`",
  } do
    T.contains(select(3, piped(code)), hint)
    T.contains(select(3, T.viscopat("-e", code)), hint)
    T.contains(select(3, T.viscopat(T.write("habit.lua", code))), hint)
  end
  T.contains(select(3, piped("2**3")), "x^2")
  T.equal(select(3, piped("if (x = 1) then end")), "viscopat: stdin:1: ')' expected near '='\n")
end)

T.test("True and False get no notice in a text or a comment, or once they are set", function()
  for _, code in ipairs{ "x = 'a = True' -- b = False", "x = [[\nb = False]]", "x = Truely",
    "local True, False = true, false\nx = True\ny = False", "True = 1\nx = True" } do
    T.equal(select(3, piped(code)), "", code)
    T.equal(select(3, T.viscopat("-e", code)), "", code)
  end
end)

T.test("typed at a terminal, Tab completes variables, fields, methods and keys", function()
  local status, screen = typed(table.concat({
    "local my_model = vp.mode\t{ la\tw = vp.maxw\t{}, alp\t = 0.25 }",
    "'got ' .. my_m\t:param\t().alpha",
    "local sim = vp.simulation{ model = my_model,",
    "  grid = { cel\t = 64 } }",
    "sim:run(1, { stea\t = 1e9 })",
    "'got ' .. 1+#sim:fie\t('n')",
    "'vp.maxw\t' .. '!'",
    "vp.tissue{ fields = { dif\t = { dif\t = 3 } } }",
    "nothing.at.al\t = 1",
    "exit",
  }, "\n"))
  T.equal(status, 0, screen)
  T.contains(screen, "Type `help`", "\ngot 0.25\n", "\nsteady\n", "\ngot 65\n", "\nvp.maxw!\n",
    "global 'nothing'", "uniform: dif = 1")
end)

T.test("the tutorial can be typed as it stands", function()
  local code = {}
  for _, block in ipairs(tree.blocks("doc/tutorial.md")) do
    if block.language == "lua" then code[#code + 1] = block.code end
  end
  local status, screen = typed(table.concat(code) .. "'typed' .. ' all'\nexit")
  T.equal(status, 0)
  T.equal(screen:match("viscopat: stdin[^\n]*"), nil)
  T.contains(screen, "\ntyped all\n")
end)

local T = require "harness"

T.write("script.lua", [[local vp = require "viscopat"
local p = vp.args{ tau = 0.2, cells = { 8, 8 }, name = "run", plot = true, laws = { "a" } }
print(p.tau, table.concat(p.cells, "x"), p.name, p.plot, table.concat(p.laws, "+"))]])

T.test("each value is read as the type of its default", function()
  T.equal(select(2, T.viscopat("script.lua")), "0.2\t8x8\trun\ttrue\ta\n")
  T.equal(select(2, T.viscopat("script.lua", "tau=1e-3", "cells=96, 64", "name=007", "plot=no",
    "laws=b,c")), "0.001\t96x64\t007\tfalse\tb+c\n")
  T.equal(select(2, T.viscopat("script.lua", "cells={4}", "name=a=b, c")),
    "0.2\t4\ta=b, c\ttrue\ta\n")
  T.equal(select(2, T.viscopat("script.lua", "name=")), "0.2\t8x8\t\ttrue\ta\n")
end)

T.test("a bad argument stops the script at its line", function()
  for words, want in pairs{
    [{ "tua=1" }] = { 1, "`tua` (did you mean `tau`?)" },
    [{ "tau=0,3" }] = { 1, 'tau must be a finite number, got "0,3"' },
    [{ "tau=" }] = { 1, "tau must be a finite number" },
    [{ "tau=nan" }] = { 1, "tau must be a finite number" },
    [{ "tau=1e999" }] = { 1, "tau must be a finite number" },
    [{ "cells=8,,8" }] = { 1, "several with commas between" },
    [{ "plot=maybe" }] = { 1, "true or false" },
    [{ "tau=1", "tau=2" }] = { 1, "`tau` is given twice" },
    [{ "tau", "=", "1" }] = { 2, "name=value, without spaces" },
  } do
    local status, output, errors = T.viscopat("script.lua", table.unpack(words))
    T.equal(status, want[1], words[1])
    T.equal(output, "")
    T.contains(errors, "script.lua:2:", want[2])
  end
end)

T.test("defaults that no word could replace are refused", function()
  local vp = require "viscopat"
  T.raises(function() vp.args() end, "must be a table")
  T.raises(function() vp.args{ 0.2 } end, "has no name")
  T.raises(function() vp.args{ f = print } end, "the default of f", "got a function")
end)

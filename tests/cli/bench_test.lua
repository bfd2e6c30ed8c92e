local T = require "harness"

local function bench(row)
  return T.viscopat("-e", ("local bench = dofile(%q) bench.row{ work = 'first', %s } " ..
    "collectgarbage() bench.row{ work = 'last', ratio = 1 }")
    :format(T.root .. "/scripts/bench/measure.lua", row))
end

T.test("a benchmark that misses a target prints every row, and fails", function()
  for _, row in ipairs{ "ratio = 1, at_least = 2", "ratio = 3, at_most = 2",
    "ratio = 0 / 0, at_most = 2" } do
    local status, output, errors = bench(row)
    T.equal(status, 1, row)
    T.contains(output, "MISSED", "| last |")
    T.equal(errors, "targets missed: first\n")
  end
end)

T.test("one that meets its targets succeeds", function()
  T.equal(bench("ratio = 2, at_least = 2"), 0)
end)

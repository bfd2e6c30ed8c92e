-- The mean and spread over seeds, and their pictures.
local T = require "harness"
local vp = require "viscopat"

package.path = T.root .. "/tests/plot/?.lua;" .. package.path
local picture = require "picture"

-- Over the seeds 1, 2 and 3, y has the mean 2·tau + D and the standard deviation tau.
local function sweep(over, file)
  return vp.sweep{ over = over, file = file, jobs = 1, run = function(p)
    return { y = (p.tau or 1) * (p.seed or p.noise_seed or 2) + (p.D or 0), word = "text" }
  end }
end

T.test("the mean, deviation and standard error have their closed forms", function()
  local summary = sweep{ tau = { 4, 1 }, seed = { 1, 2, 3 }, D = { 1e9 } }:average()
  T.equal(#summary, 2)
  for _, each in ipairs(summary) do
    local tau = each.point.tau
    T.equal(T.distance({ each.mean.y, each.sd.y, each.sem.y, each.count.y },
      { 2 * tau + 1e9, tau, tau / math.sqrt(3), 3 }), 0)
    T.equal(each.point.seed or each.mean.word, nil)
  end
  local results = sweep{ tau = { 4, 1 }, seed = { 1, 2, 3 } }
  T.equal(results:average("tau")[3].mean.y, 7.5)
  T.equal(tostring(results:average{ "seed", "tau" }), "y = 5, sd 4.2 (n = 6)")
  vp.write_table("summary.csv", results:average(), { columns = { "tau", "y_mean", "y_sd" } })
  T.equal(T.read("summary.csv"), '"tau","y_mean","y_sd"\n4,8,4\n1,2,1\n')
end)

T.test("failures and NaN are left out and said to be, and booleans give a share", function()
  local _, output, errors = T.viscopat("-e", [[
    print(vp.sweep{ over = { a = { "point", "x" }, seed = { 1, 2, 3, 4 } }, run = function(p)
      assert(p.a == "point" or p.seed == 1)
      return { y = p.seed == 4 and 0 / 0 or p.seed, big = p.seed > 3 }
    end }:average())]])
  T.equal(output, 'a = "point": big = 0.25, sd 0.5 (n = 4); y = 2, sd 1 (n = 3)\n'
    .. 'a = "x": big = 0, sd nan (n = 1); y = 1, sd nan (n = 1)\n')
  T.contains(errors, "at 2 of 2 points, the means leave out")
end)

T.test("viscopat plot averages over seeds", function()
  local function numbers(over)
    sweep(over, "sweep.h5")
    picture.with_only("sh", "plot", "sweep.h5")
    return T.read("sweep.png.csv")
  end
  local seeds = { 1, 2, 3 }
  T.equal(numbers{ tau = { 4, 1 }, seed = seeds },
    'series,τ,"y, mean ± SD",error\n1,1,2,1\n1,4,8,4\n')
  T.contains(numbers{ tau = { 4, 1 }, D = { 0, 10 }, noise_seed = seeds }, '"y, mean","y, SD"\n',
    "\n1,10,4,18,\n", "\n2,10,4,,4\n")
  T.contains(numbers{ law = { "a", "b" }, seed = seeds }, "\nlaw = b,2,2,1\n")
  T.equal(numbers{ seed = seeds }, "series,seed,y\n1,1,1\n1,2,2\n1,3,3\n")
  T.contains(numbers{ tau = { 4, 1 }, seed_density = seeds }, "seed_density,τ,y\n")
end)

T.test("an error bar reaches as far as it says", function()
  local function height(series)
    vp.plot.lines(series, "bar.pdf", { yrange = { 0, 10 }, xrange = { 0, 2 } })
    local box = picture.find(picture.pixels("bar.pdf"), function(r, g) return r - g > 100 end)
    return box.top, box.bottom
  end
  local top, bottom = height{ x = { 1 }, y = { 4 }, error = { 3 }, color = "#ff0000" }
  local line_top, line_bottom = height{ x = { 1, 1 }, y = { 1, 7 }, color = "#ff0000" }
  T.below(T.distance({ top, bottom }, { line_top, line_bottom }), 2)
  sweep{ tau = { 4, 1 }, seed = { 1, 2, 3, 10 } }:average():plot("mean.svg",
    { bars = "sem", result = "y", data = "mean.csv" })
  T.contains(picture.texts("mean.svg"), "y, mean ± SEM")
  T.near(vp.read_table("mean.csv").error[1], math.sqrt(50 / 3) / 2, 1e-14)
end)

T.test("a sweep that reads earlier results does not record their methods", function()
  local results = sweep{ tau = { 1 } }
  local facts = require("viscopat.sweep.problem").of({ names = {} }, function() return results end)
  T.equal(facts.run["results's metatable.__tostring"], "a function")
  for name in pairs(facts.run) do T.equal(name:match("__index.*"), nil) end
end)

T.test("bad input is named", function()
  local results = sweep{ tau = { 1, 2 } }
  T.raises(function() results:average() end, "no seed", 'results:average("tau")')
  T.raises(function() results:average("tua") end, "did you mean `tau`")
  T.raises(function() results.average("tau") end, "colon")
  T.raises(function() results:average("tau"):plot("a.png", { bars = "se" }) end, "summary:plot")
  T.raises(function() vp.plot.lines({ y = { 1, 2 }, error = { 1 } }, "a.png") end, "error has 1")
  T.raises(function() vp.plot.lines({ y = { 1 }, error = { -1 } }, "a.png") end, "error[1]")
end)

-- The paper's statements about its simulations, in our words, and their tests.
local vp = require "viscopat"
local paper = require "lib.paper"
local runs = require "lib.runs"

---A test of a number measured on a run. The paper's scheme gives the verdict.
---@param problem string "LAW DIMENSION [START]"
---@param heading string
---@param measure fun(run: viscopat.Run): number
---@param lo number the statement holds from here
---@param hi number to here
---@return fun(): boolean, string
local function between(problem, heading, measure, lo, hi)
  return function()
    local pair = runs.both(problem:match("^(%S+) (%S+) ?(%S*)$"))
    local value = measure(pair[1])
    local bound = lo == hi and ("%g"):format(lo) or lo == 0 and ("at most %g"):format(hi)
      or hi == math.huge and ("at least %g"):format(lo) or ("%g to %g"):format(lo, hi)
    return value >= lo and value <= hi,
      ("%s: %s (to hold: %s)"):format(heading,
        paper.by_scheme("%.3g", { upwind = value, fitted = measure(pair[2]) }), bound)
  end
end

---The largest distance of some fields from a level, at a time.
---@param fields string[]
---@param level number
---@param time number
---@return fun(run: viscopat.Run): number
local function departure(fields, level, time)
  return function(run)
    local largest = 0
    for _, name in ipairs(fields) do
      local field = run:field(name, runs.frame_at(run, time))
      largest = math.max(largest, field:max() - level, level - field:min())
    end
    return largest
  end
end

---@param run viscopat.Run
---@return number speed the largest |∂n/∂t| between the last two frames
local function drift(run)
  return (run:field("n") - run:field("n", -2)):map(math.abs):max() / (run:time() - run:time(-2))
end

---@param run viscopat.Run|viscopat.Simulation
---@return number
local function peaks(run)
  return run:pattern().peaks
end

---@param run viscopat.Run
---@return number ratio of the longest gap between neighbouring peaks to the shortest
local function unevenness(run)
  local n, crests = run:field("n"), {}
  for i = 1, #n do
    if n[i] > math.max(1, n[(i - 2) % #n + 1]) and n[i] >= n[i % #n + 1] then
      crests[#crests + 1] = i
    end
  end
  local shortest, longest = math.huge, 0
  for i, crest in ipairs(crests) do
    local gap = (crests[i + 1] or crests[1] + #n) - crest
    shortest, longest = math.min(shortest, gap), math.max(longest, gap)
  end
  return longest / shortest
end

---@param run viscopat.Run
---@return number difference from the other starts' final n, each at its best shift
local function dependence_on_start(run)
  local n, worst = run:field("n"), 0
  for _, start in ipairs{ "other_noise", "periodic", "noisy_periodic" } do
    local other, best = runs.get(("maxwell 1d %s %s"):format(run:info().scheme, start)):field("n"),
      math.huge
    for shift = 0, #n - 1 do
      local sum = 0
      for i = 1, #n do sum = sum + (n[i] - other[(i + shift - 1) % #n + 1]) ^ 2 end
      best = math.min(best, math.sqrt(sum / #n))
    end
    worst = math.max(worst, best)
  end
  return worst
end

---@param run viscopat.Run
---@return number waves across the domain, while the disturbance is still small
local function early_waves(run)
  return run:pattern(runs.frame_at(run, 40)).wavenumber / (2 * math.pi)
end

---@return boolean
---@return string
local function any_wave()
  local all, parts = true, {}
  for _, scheme in ipairs(paper.schemes) do
    local counts = {}
    for crests = 1, 6 do
      local sim <close> = vp.simulation{
        model = paper.model("maxwell"), grid = { cells = 128 }, scheme = scheme,
        initial = { n = function(x) return 1 + 0.01 * math.sin(2 * math.pi * crests * x) end },
        solver = { check = false }, -- as for the figures' runs, whose errors are stated
      }
      sim:run(1000)
      counts[crests] = peaks(sim)
      all = all and (counts[crests] == 4 or scheme ~= "upwind")
    end
    parts[scheme] = table.concat(counts, ", ")
  end
  return all, "Peaks at t = 1000 from a wave of 1 to 6 crests: " .. paper.by_scheme("%s", parts)
end

---The statements that the paper makes alike in 1D and in 2D.
---@param where string
---@param dimension string
---@param settled number the time by which Kelvin-Voigt is at rest
---@param final number
---@return Statement[]
local function outcomes(where, dimension, settled, final)
  local solid, fluid = "kelvin_voigt " .. dimension, "maxwell " .. dimension
  local u, within = dimension == "1d" and { "u" } or { "ux", "uy" }, "In " .. dimension:upper()
  return {
    { where, ("%s, the cells in a Kelvin-Voigt matrix are uniform again by t = %d.")
      :format(within, settled),
      between(solid, "Largest |n − 1|", departure({ "n" }, 1, settled), 0, 1e-6) },
    { where, within .. ", a Kelvin-Voigt matrix ends with its density unchanged.",
      between(solid, "Largest |ρ − 1|", departure({ "rho" }, 1, settled), 0, 1e-6) },
    { where, within .. ", the displacement of a Kelvin-Voigt matrix ends near zero, of order " ..
      "1e-11.",
      between(solid, "Largest |u|", departure(u, 0, settled), 0, 1e-10) },
    { where, within .. ", the cells in a Maxwell matrix form a pattern.",
      between(fluid, "Largest |n − 1|", departure({ "n" }, 1, final), 0.5, math.huge) },
    { where, within .. ", the density of a Maxwell matrix forms a pattern.",
      between(fluid, "Largest |ρ − 1|", departure({ "rho" }, 1, final), 0.1, math.huge) },
    { where, within .. ", the displacement of a Maxwell matrix grows with the pattern.",
      between(fluid, "Largest |u|", departure(u, 0, final), 0.01, math.huge) },
  }
end

---@param where string
---@param start string
---@param words string
---@return Statement
local function four_peaks(where, start, words)
  return { where, ("In 1D, a Maxwell matrix ends with four large peaks from %s."):format(words),
    between("maxwell 1d " .. start, "Peaks", peaks, 4, 4) }
end

return {
  outcomes("figure13", "1d", 100, 500),
  {
    { "figure13", "In 1D, the pattern in a Maxwell matrix is at rest by t = 500.",
      between("maxwell 1d", "Largest |∂n/∂t|", drift, 0, 1e-4) },
    { "figure13", "In 1D, the four peaks in a Maxwell matrix are evenly spaced.",
      between("maxwell 1d", "Longest gap over shortest", unevenness, 1, 1.15) },
    { "figure13", "In 1D, the wave that grows fastest in a Maxwell matrix has four peaks.",
      differs = true,
      between("maxwell 1d", "Waves across the domain at t = 40", early_waves, 3.5, 4.5) },
    four_peaks("movie1", "noise", "noise"),
    four_peaks("movie2", "other_noise", "noise with another seed"),
    four_peaks("movie3", "periodic", "a periodic start"),
    four_peaks("movie4", "noisy_periodic", "a periodic start with noise"),
    { "movie3", "In 1D, a Maxwell matrix ends with four peaks from any start.",
      differs = true, any_wave },
    { "movie4", "In 1D, the starts of movies S1 to S4 end in the same Maxwell pattern, up to a " ..
      "shift.",
      between("maxwell 1d", "Root mean square difference in n", dependence_on_start, 0, 0.1) },
    { "grids", "In 1D, the four peaks in a Maxwell matrix are robust (tested here on 64, 100 " ..
      "and 128 grid cells).",
      differs = true,
      function(results)
        local found, parts = results.grids, {}
        for _, scheme in ipairs(paper.schemes) do
          parts[scheme] = ("%d, %d, %d"):format(found[scheme .. 64], found[scheme .. 100],
            found[scheme .. 128])
        end
        return math.min(found.upwind64, found.upwind100, found.upwind128) == found.seeds,
          ("Of %d noisy starts, those with four large peaks at t = 10000: %s")
            :format(found.seeds, paper.by_scheme("%s", parts))
      end },
    { "convergence", "The error of the paper's numerical scheme is of first order in the grid " ..
      "spacing.", function(results)
      local order = results.convergence
      return math.abs(order.upwind - 1) < 0.3,
        "Order of convergence: " .. paper.by_scheme("%.2f", order)
    end },
  },
  outcomes("figure14", "2d", 260, 1000),
  {
    { "figure15", "In 2D, the pattern in a Maxwell matrix is still changing at t = 1000.",
      between("maxwell 2d", "Largest |∂n/∂t|", drift, 1e-4, math.huge) },
    { "refinement", "In 2D, the pattern in a Maxwell matrix belongs to the model, and not to " ..
      "the grid (tested here against a finer one).",
      differs = true, function(results)
        local distance = results.refinement
        return distance.upwind < 0.2, "Root mean square difference in n at t = 260: " ..
          paper.by_scheme("%.3f", distance) .. " (to hold: at most 0.2)"
      end },
  },
}

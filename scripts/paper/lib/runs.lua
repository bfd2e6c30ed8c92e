-- The simulations that figures, movies and statements share. A run is named by
-- "LAW DIMENSION SCHEME START", as in "maxwell 1d upwind noise". Errors are measured against the
-- "reference" scheme: viscopat's, at the fourth order, on a grid three times as fine.
local vp = require "viscopat"
local paper = require "lib.paper"
local settings = require "lib.settings"

local runs = {}

---@param x number
---@return number
local function wave(x)
  return 1 + 0.01 * math.sin(2 * math.pi * x)
end

-- The paper does not give the period of its periodic start. This one has a single crest, so it
-- holds neither the two peaks that grow fastest nor the four of the final pattern.
local STARTS = {
  noise = vp.noise{ mean = 1, sd = 0.01, seed = 1 },
  other_noise = vp.noise{ mean = 1, sd = 0.01, seed = 2 },
  periodic = wave,
  noisy_periodic = vp.noise{ mean = wave, sd = 0.005, seed = 3 },
}

---Frames that are closest early on, when the fields change fastest.
---@param t_end number
---@return number[]
local function frame_times(t_end)
  local times, t = { 0, 0.01, 0.03, 0.1, 0.3 }, 1
  while t <= t_end do
    times[#times + 1] = t
    t = t + (t < 2 and 1 or t < 10 and 4 or t < 100 and 5 or t < 500 and 20 or 50)
  end
  return times
end

---@param name string
---@return string file within the output folder
function runs.file(name)
  return "run_" .. name:gsub(" ", "_") .. ".h5"
end

---Solves a run's problem again, from the same start, for its error.
---@param coarse viscopat.Run
---@param name string the reference's
local function compute_reference(coarse, name)
  local info, t_end = coarse:info(), coarse:time()
  local cells, times = { 3 * info.cells[1] }, coarse:times()
  if info.dim == 2 then cells[2], times = cells[1], { 260 } end
  local sim <close> = vp.simulation{
    model = coarse:model(), grid = { cells = cells, length = info.length }, order = 4,
    initial = { n = coarse:frame(1).n },
    solver = { rtol = info.dim == 2 and 1e-4 or 1e-8, check = false },
    output = { file = paper.path(runs.file(name)), times = times, derived = {} },
  }
  sim:run(t_end)
end

---@param name string
function runs.compute(name)
  local law, dimension, scheme, start = name:match("^(%S+) (%S+) (%S+) (%S+)$")
  local plane = dimension == "2d"
  local square = paper.quick and { cells = { 14, 14 }, length = 0.5 } or { cells = { 50, 50 } }
  local t_end = not plane and 500 or law == "maxwell" and 1000 or 260
  -- What is left of Kelvin-Voigt's noise is smaller than an iterative solver's usual error.
  local delicate = law == "kelvin_voigt" and scheme == "fitted"
  local sim <close> = vp.simulation{
    model = paper.model(law),
    grid = plane and square or { cells = 128 },
    initial = { n = STARTS[start] },
    scheme = scheme,
    -- The reference is the better check, and the report tells where the paper's scheme folds over.
    solver = { check = false, notices = scheme ~= "upwind",
      rtol = plane and (delicate and 1e-8 or 1e-4) or nil,
      atol = plane and delicate and 1e-13 or nil },
    output = { file = paper.path(runs.file(name)), times = frame_times(t_end), derived = {} },
  }
  sim:run(t_end)
  if scheme == "fitted" then compute_reference(sim:saved(), (name:gsub(scheme, "reference"))) end
end

local computed = {}

---A run. A script on its own computes it first; `viscopat paper` has done that already.
---@param name string
---@return viscopat.Run
function runs.get(name)
  if not (settings.runs_are_ready or computed[name]) then
    runs.compute(name)
    computed[name] = true
  end
  return vp.open(paper.path(runs.file(name)))
end

---A run's reference, which was computed with the run by viscopat's scheme.
---@param run viscopat.Run
---@return viscopat.Run
function runs.reference(run)
  local info = run:info()
  return vp.open(paper.path((info.file:match("[^/]*$"):gsub(info.scheme, "reference"))))
end

---The same problem by the paper's scheme and by the default one.
---@param law string
---@param dimension "1d"|"2d"
---@param start? string
---@return viscopat.Run[]
function runs.both(law, dimension, start)
  local name = ("%s %s %%s %s"):format(law, dimension, (start or "") == "" and "noise" or start)
  return { runs.get(name:format("upwind")), runs.get(name:format("fitted")) }
end

---@param run viscopat.Run
---@param time number
---@return integer frame
function runs.frame_at(run, time)
  for frame, t in ipairs(run:times():totable()) do
    if t == time then return frame end
  end
  error(("%s has no frame at t = %g"):format(run, time))
end

---A field less the reference's. The middle of three fine grid cells has the coarse one's centre.
---@param run viscopat.Run from runs.get
---@param field string
---@param frame? integer
---@return viscopat.Array
function runs.difference(run, field, frame)
  local reference <close> = runs.reference(run)
  local fine, info = reference:field(field, runs.frame_at(reference, run:time(frame))), run:info()
  local values, side = run:field(field, frame):totable(), info.cells[1]
  for k = 0, #values - 1 do
    local row = info.dim == 2 and k // side * 3 + 1 or 0
    values[k + 1] = values[k + 1] - fine[row * 3 * side + k % side * 3 + 2]
  end
  return vp.array(values)
end

---The largest error of a field, in words.
---@param run viscopat.Run from runs.get
---@param field string
---@param frame? integer
---@return string
function runs.error(run, field, frame)
  return paper.error_size(runs.difference(run, field, frame):map(math.abs):max())
end

return runs

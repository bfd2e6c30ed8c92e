-- vp.plot: pictures and movies, drawn by gnuplot. See doc/plots.md.
local check = require "viscopat.check"
local figure = require "viscopat.plot.figure"
local gnuplot = require "viscopat.plot.gnuplot"
local history = require "viscopat.plot.history"
local output = require "viscopat.plot.output"
local rules = require "viscopat.plot.rules"
local runs = require "viscopat.plot.runs"
local view = require "viscopat.plot.view"

local plot = {}

local STILLS, MOVIES, MOST_PANELS = { "png", "svg", "pdf" }, { "gif", "mp4" }, 144

-- Each kind of panel has its `options`, a rule to `read` what it shows, and a `panel` function.
local KINDS = {
  lines = require "viscopat.plot.lines", map = require "viscopat.plot.map",
  dispersion = require "viscopat.plot.dispersion", network = require "viscopat.plot.network",
  field = runs.field, kymograph = history.kymograph, edge = history.edge,
  phase_diagram = require "viscopat.plot.phase_diagram",
  branch = require "viscopat.plot.branch",
}

---@param options any
---@param name string
---@param ... table<string, Rule> its keys, beside those of every figure
---@return table
local function read_options(options, name, ...)
  return check.fields(rules.join(rules.figure, ...))(options == nil and {} or options, name)
end

---@param panels Panel[]
---@param targets Target[]
---@param options table
---@return boolean? drawn
---@return string? message
local function draw(panels, targets, options)
  local layout, drawable = figure.layout(panels, options), gnuplot.installed("gnuplot")
  local numbers = options.data or not drawable and targets[1].path .. ".csv"
  if numbers then output.numbers(numbers, panels) end
  if not drawable then return output.not_drawn(targets[1], "gnuplot", numbers) end
  output.pictures(targets, { width = layout.width, height = layout.height,
    draw = function(script) figure.draw(script, layout, panels) end }, options)
  return true
end

---A picture of one panel.
---@param kind string
---@param noun string what the first argument is called
---@param what any
---@param file any
---@param options any
---@return boolean? drawn
---@return string? message
local function single(kind, noun, what, file, options)
  local name = "vp.plot." .. kind
  what = KINDS[kind].read(what, name .. ": " .. noun)
  local targets = output.targets(file, name .. ": the file", STILLS)
  options = read_options(options, name, KINDS[kind].options)
  return draw({ KINDS[kind].panel(what, options, name) }, targets,
    { size = options.size, dpi = options.dpi, data = options.data })
end

---Draws curves: one series `{ x =, y =, label =, style =, color =, width = }` or a list of them.
---@param series table
---@param file string|string[] .png, .svg or .pdf
---@param options? table
---@return boolean? drawn nil if gnuplot is missing
---@return string? message
function plot.lines(series, file, options)
  return single("lines", "series", series, file, options)
end

---Draws `{ x =, y =, z = }` in colour, x across and y up.
---@param grid table z is an array (x fastest), a list of rows, or a function(x, y)
---@param file string|string[] .png, .svg or .pdf
---@param options? table
---@return boolean? drawn nil if gnuplot is missing
---@return string? message
function plot.map(grid, file, options)
  return single("map", "grid", grid, file, options)
end

---Draws the growth rate of a model, or of each in a list, against k/π.
---@param models table
---@param file string|string[] .png, .svg or .pdf
---@param options? table
---@return boolean? drawn nil if gnuplot is missing
---@return string? message
function plot.dispersion(models, file, options)
  return single("dispersion", "models", models, file, options)
end

---Draws a law as its springs and dashpots.
---@param law table
---@param file string|string[] .png, .svg or .pdf
---@param options? table
---@return boolean? drawn nil if gnuplot is missing
---@return string? message
function plot.network(law, file, options)
  return single("network", "the law", law, file, options)
end

---Draws one field of a run over x and time.
---@param run table a simulation with an output file, or a saved run
---@param file string|string[] .png, .svg or .pdf
---@param options? table
---@return boolean? drawn nil if gnuplot is missing
---@return string? message
function plot.kymograph(run, file, options)
  return single("kymograph", "the run", run, file, options)
end

---Draws where the uniform state is stable, and the kind of onset along the boundary.
---@param diagram viscopat.PhaseDiagram
---@param file string|string[] .png, .svg or .pdf
---@param options? table
---@return boolean? drawn nil if gnuplot is missing
---@return string? message
function plot.phase_diagram(diagram, file, options)
  return single("phase_diagram", "the diagram", diagram, file, options)
end

---Draws a branch of steady states, or a list of them: solid where stable, and dashed where not.
---@param branches viscopat.Branch|viscopat.Branch[]
---@param file string|string[] .png, .svg or .pdf
---@param options? table
---@return boolean? drawn nil if gnuplot is missing
---@return string? message
function plot.branch(branches, file, options)
  return single("branch", "the branch", branches, file, options)
end

local KIND_OF = { model = "dispersion", law = "network", simulation = "field",
  ["saved run"] = "field", branch = "branch" }

---Spells out a panel that is only a model, a law or a run, or a series or a grid among its options.
---@param value any
---@return any
local function spelt_out(value)
  local kind = KIND_OF[check.kind(value)]
  if kind then return { [kind] = value } end
  if check.kind(value) ~= "table" then return value end
  for key in pairs(KINDS) do
    if value[key] ~= nil then return value end
  end
  kind = value.z and "map" or (value.y or rules.is_nested(value)) and "lines"
  if not kind then return value end
  local panel = { [kind] = {} }
  for key, item in pairs(value) do
    local owner = KINDS[kind].options[key] and panel or panel[kind]
    owner[key] = item
  end
  return panel
end

---@param value any
---@param name string
---@return Panel
local function read_panel(value, name)
  value = spelt_out(value)
  local kinds, found = check.keys(KINDS), {}
  for _, kind in ipairs(kinds) do
    if check.kind(value) == "table" and value[kind] ~= nil then found[#found + 1] = kind end
  end
  if #found ~= 1 then
    check.fail('%s must have exactly one of the keys %s, as in { lines = series, title = "(a)" }',
      name, table.concat(kinds, ", "))
  end
  local kind = KINDS[found[1]]
  local options = check.fields(rules.join(kind.options, { [found[1]] = kind.read }))(value, name)
  return kind.panel(options[found[1]], options, name)
end

---Draws a grid of panels, each such as `{ lines = series, title = "(a)" }`.
---@param panels table[] each has one key such as lines, map, dispersion, field or branch
---@param file string|string[] .png, .svg or .pdf
---@param options? table
---@return boolean? drawn nil if gnuplot is missing
---@return string? message
function plot.panels(panels, file, options)
  local name = "vp.plot.panels"
  local targets = output.targets(file, name .. ": the file", STILLS)
  options = read_options(options, name, { columns = runs.options.columns })
  panels = check.list(read_panel)(panels, name .. ": panels")
  check.integer{ min = 1, max = MOST_PANELS }(#panels, name .. ": the number of panels")
  return draw(panels, targets, options)
end

---@param options table a figure's
---@return table options for its panels
local function without_title(options)
  local rest = rules.join(options)
  rest.title = nil
  return rest
end

---Draws the fields of a simulation, a saved run, or a list of them to compare.
---@param run table
---@param file string|string[] .png, .svg or .pdf
---@param options? table
---@return boolean? drawn nil if gnuplot is missing
---@return string? message
function plot.fields(run, file, options)
  local name = "vp.plot.fields"
  local list = runs.read(run, name .. ": the run")
  local targets = output.targets(file, name .. ": the file", STILLS)
  options = read_options(options, name, runs.options, view.moments, { error = rules.flag })
  local panels, columns, time = runs.still(list, without_title(options), name)
  if options.error and options.title then options.title = options.title .. "\n" .. time end
  check.integer{ max = MOST_PANELS }(#panels, name .. ": the number of panels")
  return draw(panels, targets, rules.join({ columns = columns, title = time }, options))
end

---Draws the displacement of a run's edges, and the force on them, against time.
---@param run table a simulation with an output file, a saved run, or a list of them
---@param file string|string[] .png, .svg or .pdf
---@param options? table
---@return boolean? drawn nil if gnuplot is missing
---@return string? message
function plot.edge(run, file, options)
  local name, panels = "vp.plot.edge", {}
  local list = history.edge.read(run, name .. ": the run")
  local targets = output.targets(file, name .. ": the file", STILLS)
  options = read_options(options, name, history.edges, { columns = runs.options.columns })
  for i, measure in ipairs{ "displacement", "force" } do
    local own = rules.join(without_title(options), { name = measure })
    panels[i] = history.edge.panel(list, own, name)
  end
  return draw(panels, targets, options)
end

local MOVIE_OPTIONS = {
  dpi = check.optional(rules.figure.dpi, 96),
  fps = check.optional(check.number{ min = 0.1, max = 50 }, 10),
  max_frames = check.optional(check.integer{ min = 2, max = 10000 }, 300),
}

---The frames of a movie: its times, which are those of the longest run, and each run's last frame
---up to each of them.
---@param list table[] saved runs
---@param most integer
---@return number[] times
---@return integer[][] frames by run
local function schedule(list, most)
  local longest, times, frames = list[1], {}, {}
  for _, run in ipairs(list) do
    if run:time() > longest:time() then longest = run end
  end
  local all = longest:times()
  for i, frame in ipairs(history.thin(#all, most)) do times[i] = all[frame] end
  for r, run in ipairs(list) do
    local own, frame = run:times(), 1
    frames[r] = {}
    for i, time in ipairs(times) do
      while frame < #own and own[frame + 1] <= time * (1 + 1e-12) do frame = frame + 1 end
      frames[r][i] = frame
    end
  end
  return times, frames
end

---Draws the frames of a run, or of a list of runs, on scales that stay fixed.
---@param run table a simulation with an output file, or a saved run
---@param file string|string[] .gif, or .mp4 where ffmpeg is installed
---@param options? table
---@return boolean? drawn nil if gnuplot or ffmpeg is missing
---@return string? message
function plot.movie(run, file, options)
  local name = "vp.plot.movie"
  local list <close> = view.saved(runs.read(run, name .. ": the run"))
  local targets = output.targets(file, name .. ": the file", MOVIES)
  options = read_options(options, name, runs.options, MOVIE_OPTIONS)
  if options.data then
    check.fail("%s: a movie has no `data`; its numbers are in the run's file", name)
  end
  local times, frames = schedule(list, options.max_frames)
  local views, looks = {}, without_title(options)
  for r, saved in ipairs(list) do
    views[r] = view.new(saved, frames[r][1])
    views[r].index = r
  end
  local plan = runs.plan(views, options, name)
  plan.pixels = math.ceil(plan.pixels * math.min(1, options.dpi / 192))
  for r, one in ipairs(views) do
    one.label = options.labels and options.labels[r] or #list > 1 and "run " .. r or nil
    for _, frame in ipairs(frames[r]) do
      one.frame = frame
      runs.widen(plan, one, options)
    end
  end
  ---@param i integer
  ---@return string title
  ---@return Panel[]
  ---@return integer? columns
  local function frame(i)
    for r, one in ipairs(views) do one.frame = frames[r][i] end
    return (options.title and options.title .. ", " or "") .. view.when(times[i], options),
      runs.fields(views, plan, looks, name)
  end
  local title, panels, columns = frame(#times)
  local layout = figure.layout(panels, { title = title, size = options.size,
    columns = options.columns or columns })
  if not gnuplot.installed("gnuplot") then return output.not_drawn(targets[1], "gnuplot") end
  return output.movies(targets, { width = layout.width, height = layout.height,
    draw = function(script)
      for i = 1, #times do
        title, panels = frame(i)
        figure.draw(script, layout, panels, title)
      end
    end }, options)
end

return { plot = plot }

-- A panel of branches of steady states: solid where stable, dashed where not, and events marked.
local check = require "viscopat.check"
local colors = require "viscopat.plot.colors"
local lines = require "viscopat.plot.lines"
local onset_of = require("viscopat.onset").onset
local rules = require "viscopat.plot.rules"
local text = require "viscopat.plot.text"

local branch = {}

local SAMPLES = 200
local MEASURES = { amplitude = "amplitude of %s", max = "greatest %s", min = "least %s",
  growth_rate = "growth rate" }
local EVENTS = { { "fold", "fold" }, { "hopf", "Hopf point" }, { "branch", "branch point" } }

---@param value any
---@param name string
---@return boolean|viscopat.Onset
local function onset_rule(value, name)
  if type(value) ~= "boolean" and not (type(value) == "table" and rawget(value, "at")) then
    check.reject(value, name, "true, or what vp.onset returns")
  end
  return value
end

branch.options = rules.join(rules.axes, {
  labels = rules.labels, onset = check.optional(onset_rule),
  measure = check.optional(check.one_of(table.unpack(check.keys(MEASURES))), "amplitude"),
})

branch.read = rules.one_or_list(check.is("branch"), "a branch or a list of branches")

---Adds a series for each stretch of like stability. An event belongs to both of its sides.
---@param list table[]
---@param points viscopat.BranchPoint[]
---@param measure string
---@param color string
local function add_stretches(list, points, measure, color)
  local stretch
  for i = 1, math.max(#points - 1, 1) do
    local a, b = points[i], points[i + 1] or points[i]
    local style = a == b and "points" or a.stable and b.stable and "line" or "dashed"
    if not stretch or stretch.style ~= style then
      stretch = { x = { a.parameter }, y = { a[measure] }, style = style, color = color }
      list[#list + 1] = stretch
    end
    table.insert(stretch.x, b.parameter)
    table.insert(stretch.y, b[measure])
  end
end

---The onset whose parabola is asked for.
---@param first viscopat.Branch
---@param options table
---@param name string
---@return viscopat.Onset
local function chosen_onset(first, options, name)
  local info, onset = first:info(), options.onset
  if options.measure ~= "amplitude" then
    check.fail('%s: onset draws an amplitude, but the measure is "%s"', name, options.measure)
  elseif onset == true then
    if info.geometry ~= "flat" or table.concat(info.boundary):find("edges") then
      check.fail("%s: onset = true needs a flat domain that is periodic or has bare walls", name)
    end
    onset = onset_of(first:model(), info.parameter, info.range[1], info.range[2],
      { length = info.length, boundary = info.boundary, field = info.field })
  end
  if not onset.kind or onset.frequency > 0 then
    check.fail("%s: the onset has no parabola of steady states: %s", name,
      onset.reason or onset.kind and "it oscillates" or "its cubic coefficient is zero")
  elseif onset.field ~= info.field or (onset.parameter or info.parameter) ~= info.parameter then
    check.fail("%s: the onset is for %s and %s, but the branch is for %s and %s", name,
      onset.parameter or "a parameter", onset.field, info.parameter, info.field)
  end
  return onset
end

---The steady amplitudes of an onset's equation, as far as the branches reach.
---@param onset viscopat.Onset
---@param branches viscopat.Branch[]
---@return table series
local function parabola(onset, branches)
  local bend, reach, top = -onset.landau / onset.slope, 0, 0
  for _, one in ipairs(branches) do
    for _, limit in ipairs(one:info().range) do
      reach = math.max(reach, (limit - onset.at) / bend)
    end
    for _, point in ipairs(one:points()) do top = math.max(top, point.amplitude) end
  end
  top = top > 1e-6 * math.sqrt(reach) and math.min(top, math.sqrt(reach)) or math.sqrt(reach)
  local series = { x = {}, y = {}, style = "dotted", color = colors.ink,
    label = "amplitude equation" }
  for i = 0, SAMPLES do
    local amplitude = top * i / SAMPLES
    series.x[i + 1], series.y[i + 1] = onset.at + bend * amplitude ^ 2, amplitude
  end
  return series
end

---@param list table[] is added to
---@param all viscopat.BranchPoint[]
---@param measure string
local function add_events(list, all, measure)
  for marker, event in ipairs(EVENTS) do
    local series = { x = {}, y = {}, style = "points", color = colors.ink, marker = marker,
      label = event[2] }
    for _, point in ipairs(all) do
      if point.event == event[1] then
        table.insert(series.x, point.parameter)
        table.insert(series.y, point[measure])
      end
    end
    list[#list + 1] = series.x[1] and series
  end
end

---@param branches viscopat.Branch[]
---@param options table
---@param name string
---@return Panel
function branch.panel(branches, options, name)
  local labels = rules.one_each(options.labels, #branches, name) or {}
  local info, measure, list, all, rows = branches[1]:info(), options.measure, {}, {}, {}
  local function key(label, style, color)
    list[#list + 1] = { x = {}, y = {}, label = label, style = style, color = color }
  end
  for i, one in ipairs(branches) do
    local own, points = one:info(), one:points()
    if own.parameter ~= info.parameter or own.field ~= info.field then
      check.fail("%s: branch %d is for %s and %s, but the first is for %s and %s", name, i,
        own.parameter, own.field, info.parameter, info.field)
    end
    local color = colors.series[(i - 1) % #colors.series + 1]
    key(labels[i], "line", color)
    add_stretches(list, points, measure, color)
    for _, point in ipairs(points) do
      all[#all + 1] = point
      rows[#rows + 1] = { labels[i] or i, point.parameter, point[measure], point.stable and 1 or 0,
        point.event or "" }
    end
  end
  key("stable", "line", #branches > 1 and colors.ink or colors.series[1])
  key("unstable", "dashed", #branches > 1 and colors.ink or colors.series[1])
  if options.onset then
    list[#list + 1] = parabola(chosen_onset(branches[1], options, name), branches)
    for i, x in ipairs(list[#list].x) do
      rows[#rows + 1] = { list[#list].label, x, list[#list].y[i], "", "" }
    end
  end
  add_events(list, all, measure)
  -- A uniform state's amplitude is rounding, which must not fill the axis.
  local size = 0
  for _, point in ipairs(all) do size = math.max(size, math.abs(point.max)) end
  local looks = rules.join({ xlabel = text.symbol(info.parameter),
    ylabel = MEASURES[measure]:format(text.symbol(info.field)),
    zero_line = measure == "growth_rate",
    yspan = measure == "amplitude" and not options.ylog and { 0, 1e-3 * size } or nil }, options)
  looks.labels = nil
  local panel = lines.panel(list, looks, name)
  function panel.numbers()
    return { "branch", info.parameter, measure, "stable", "event" }, rows
  end
  return panel
end

return branch

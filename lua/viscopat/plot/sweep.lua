-- Pictures of a sweep: a panel for each number that its points returned, with its spread if it is
-- a mean.
local check = require "viscopat.check"
local rules = require "viscopat.plot.rules"
local space = require "viscopat.sweep.space"
local summary = require "viscopat.sweep.summary"
local text = require "viscopat.plot.text"

local sweep = {}

local MOST_CURVES = 24
local BARS = { sd = "SD", sem = "SEM" }

---@class SweepAxis
---@field name string
---@field values any[] without repeats, and sorted if they are numbers
---@field labels table<any, number|string> by value
---@field place table<number, integer>? of each value, if they are numbers
---@field log boolean?

---The parameters that vary: those that are numbers first, and among them the longest first.
---@param points { point: table }[]
---@return SweepAxis[]
local function varying(points)
  local axes, lists, labels = {}, space.of(points)
  for i, name in ipairs(check.keys(lists)) do
    local values, numeric = lists[name], true
    local axis = { name = name, values = values, labels = labels[name] }
    for _, value in ipairs(values) do numeric = numeric and type(value) == "number" end
    if numeric then
      table.sort(values)
      axis.place, axis.log = {}, #values > 2 and values[1] > 0
        and values[#values] - values[#values - 1] > 20 * (values[2] - values[1])
      for j, value in ipairs(values) do axis.place[value] = j end
    end
    axis.rank = numeric and #values + 1 / (i + 1) or -i
    if #values > 1 then axes[#axes + 1] = axis end
  end
  table.sort(axes, function(a, b) return a.rank > b.rank end)
  return axes
end

---@param axes SweepAxis[]
---@param averages viscopat.Average[]
---@param name string the result's
---@param statistic string
---@param label string
---@return table panel
local function as_map(axes, averages, name, statistic, label)
  local x, y, z = axes[1], axes[2], {}
  for _, each in ipairs(averages) do
    z[(y.place[each.point[y.name]] - 1) * #x.values + x.place[each.point[x.name]]] =
      each[statistic][name]
  end
  return { map = { x = x.values, y = y.values, z = z }, zlabel = label,
    xlabel = text.symbol(x.name), xlog = x.log, ylabel = text.symbol(y.name), ylog = y.log }
end

---"D = 0.01, law = a"
---@param axes SweepAxis[]
---@param from integer the first of them to name
---@param point table
---@return string
local function legend_of(axes, from, point)
  local parts = {}
  for i = from, #axes do
    local label = axes[i].labels[point[axes[i].name]]
    parts[#parts + 1] = text.symbol(axes[i].name) .. " = "
      .. (type(label) == "number" and check.exact(label) or label)
  end
  return table.concat(parts, ", ")
end

---A curve along the first axis for each combination of the others. If no axis is numeric, each
---combination is a single point.
---@param axes SweepAxis[]
---@param averages viscopat.Average[]
---@param name string the result's
---@param bars? "sd"|"sem"
---@return table panel
local function as_curves(axes, averages, name, bars)
  local x, list, by_label = axes[1] and axes[1].place and axes[1], {}, {}
  local joined = x and not summary.seeds{ x.name }[1]
  for _, each in ipairs(averages) do
    local label = legend_of(axes, x and 2 or 1, each.point)
    if not by_label[label] then
      by_label[label] = { x = x and x.values or { #list + 1 }, y = {}, error = bars and {},
        style = joined and "linespoints" or "points", label = label ~= "" and label or nil }
      list[#list + 1] = by_label[label]
    end
    local series, place = by_label[label], x and x.place[each.point[x.name]] or 1
    series.y[place] = each.mean[name]
    if bars then series.error[place] = each[bars][name] end
  end
  if #list > MOST_CURVES then
    check.fail("this sweep makes %d curves, too many for one picture; choose some with vp.plot",
      #list)
  end
  return { lines = list, xlabel = x and text.symbol(x.name) or "case", xlog = x and x.log or nil,
    xrange = not x and { 0.5, #list + 0.5 } or nil,
    ylabel = text.symbol(name) .. (bars and ", mean ± " .. BARS[bars] or "") }
end

---@param averages viscopat.Average[]
---@param names string[] the results to draw
---@param bars? "sd"|"sem" absent if each is a single value
---@return table[] panels for vp.plot.panels
local function panels_of(averages, names, bars)
  local axes, panels = varying(averages), {}
  for _, name in ipairs(names) do
    local symbol = text.symbol(name)
    if #axes ~= 2 or not axes[2].place then
      panels[#panels + 1] = as_curves(axes, averages, name, bars)
    else
      local label = symbol .. (bars and ", mean" or "")
      panels[#panels + 1] = as_map(axes, averages, name, "mean", label)
      panels[#panels + 1] = bars
        and as_map(axes, averages, name, bars, symbol .. ", " .. BARS[bars])
    end
  end
  return panels
end

---@param averages viscopat.Average[]
---@param file any
---@param options any
---@return boolean? drawn
---@return string? message
function sweep.draw(averages, file, options)
  local names = check.keys(averages[1].mean)
  options = check.fields(rules.join(rules.figure, {
    bars = check.optional(check.one_of("sd", "sem"), "sd"), xlabel = rules.label,
    ylabel = rules.label, result = check.optional(check.one_of(table.unpack(names))),
  }))(options == nil and {} or options, "summary:plot")
  local panels = panels_of(averages, options.result and { options.result } or names, options.bars)
  for _, panel in ipairs(panels) do
    panel.xlabel, panel.ylabel = options.xlabel or panel.xlabel, options.ylabel or panel.ylabel
  end
  return require("viscopat.plot").plot.panels(panels, file,
    { title = options.title, size = options.size, dpi = options.dpi, data = options.data })
end

---What `viscopat plot` shows of a sweep's file. Seeds are averaged over if anything else varies.
---@param path string
---@return table[] panels for vp.plot.panels
function sweep.of_file(path)
  local saved, points = require "viscopat.sweep.saved", {}
  local header, results = saved.read(path, false)
  if not header then check.fail("%s cannot be drawn without %s", path, saved.journal_of(path)) end
  for index = 1, header.count do
    points[index] = { point = space.point(header.names, header.labels, index),
      value = results[index] and results[index].value }
  end
  local varied = {}
  for i, axis in ipairs(varying(points)) do varied[i] = axis.name end
  local seeds = summary.seeds(varied)
  if #varied == 1 then seeds = {} end
  local averages, incomplete = summary.averages(points, seeds)
  if #varied == 0 or not next(averages[1].mean) then
    check.fail("%s has nothing to draw: that takes a parameter that varies, and a result that is a "
      .. "number", path)
  end
  if seeds[1] then summary.warn(path, incomplete, averages) end
  return panels_of(averages, check.keys(averages[1].mean), seeds[1] and "sd")
end

return sweep

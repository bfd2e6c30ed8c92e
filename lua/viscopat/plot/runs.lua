-- Panels of a run's fields at one moment or several.
local axis = require "viscopat.plot.axis"
local body = require "viscopat.plot.body"
local check = require "viscopat.check"
local colors = require "viscopat.plot.colors"
local lines = require "viscopat.plot.lines"
local map = require "viscopat.plot.map"
local rules = require "viscopat.plot.rules"
local text = require "viscopat.plot.text"
local view = require "viscopat.plot.view"

local runs = {}

local optional = check.optional
local PIXELS = 480 -- along a body that is not a grid of rectangles
local STYLES = { "line", "dashed", "dotted" }
local ARROWS = { displacement = { "ux", "uy" }, velocity = { "vx", "vy" } }
-- A vector's component below this part of the other is left pale: it is the solver's residue.
local RESIDUE, OTHER_COMPONENT = 1e-6, { ux = "uy", uy = "ux", vx = "vy", vy = "vx" }
local read_list = rules.one_or_list(check.is("simulation", "saved run", "steady state"),
  "a simulation, a saved run or a steady state")

local LOOKS = rules.join(view.words, {
  labels = rules.labels, round = rules.flag, colors = map.color_options.colors,
  arrows = optional(check.one_of("displacement", "velocity")),
  deformed = optional(function(value, name)
    if type(value) == "boolean" then return value and 1 or nil end
    if type(value) ~= "number" then check.reject(value, name, "true, or a magnification") end
    return check.number{ above = 0, max = 1e30 }(value, name)
  end),
})

runs.options = rules.join(LOOKS, {
  columns = optional(check.integer{ min = 1 }), ranges = view.by_name(rules.range),
  fields = optional(rules.one_or_list(check.is("string"), "a list of fields")),
  xlabel = rules.label,
})

---Reads a run or a list of them, which must have the same dimension.
---@param value any
---@param name string
---@return table[]
function runs.read(value, name)
  local list = read_list(value, name)
  for _, run in ipairs(list) do
    if view.new(run).info.dim ~= view.new(list[1]).info.dim then
      check.fail("%s mixes 1D and 2D runs; set them side by side with vp.plot.panels", name)
    end
  end
  return list
end

---@param one View
---@param kind string
---@return string[] components of the vector that arrows show
local function components(one, kind)
  return { table.unpack(ARROWS[kind], 1, one.info.dim) }
end

---Whether the views are drawn in colour, and not as curves. Refuses options that do not suit them.
---@param views View[]
---@param options table
---@param name string
---@return boolean
local function in_color(views, options, name)
  local round = options.round
  if round == nil then round = views[1]:is_round() and (#views == 1 or options.arrows ~= nil) end
  local colored = round or views[1].info.dim == 2
  if options.arrows and not colored then
    check.fail('%s: arrows need a 2D run, or a round one; a curve shows the field "%s"', name,
      options.arrows == "velocity" and "vx" or "u")
  end
  for _, one in ipairs(views) do
    if round and not one:is_round() then
      check.fail('%s: round needs a grid whose geometry is "disc" or "sphere"', name)
    end
    if (options.deformed or options.arrows) and not one:has_mechanics() then
      check.fail("%s: the tissue has no law, so it neither deforms nor flows", name)
    end
    for _, field in ipairs(options.arrows and components(one, options.arrows) or {}) do
      one:find(field, name .. ": the arrows' field")
    end
  end
  return colored
end

---@class Plan what panels and a movie's frames share
---@field fields string[]
---@field colored boolean
---@field spans table<string, number[]> the least and greatest value of each field
---@field x number[] the same for the places that the tissue takes up
---@field y number[]
---@field longest number the size of the longest arrow
---@field pixels integer

---@param views View[] those of one picture
---@param options table
---@param name string
---@return Plan plan which runs.widen has yet to fill
function runs.plan(views, options, name)
  local plan = { fields = {}, spans = {}, x = {}, y = {}, longest = 0, pixels = PIXELS,
    colored = in_color(views, options, name) }
  rules.one_each(options.labels, views[#views].index, name)
  views[1]:check_words(options, name)
  local wanted = options.fields or views[1].info.fields
  for i = 1, math.max(1, #wanted) do
    for _, one in ipairs(views) do plan.fields[i] = one:find(wanted[i], name .. ": the field") end
    plan.spans[plan.fields[i]] = {}
  end
  return plan
end

---Where the cells of a 1D run are.
---@param one View
---@param magnify? number
---@return number[]
local function places(one, magnify)
  local x = one.run:coordinates()
  return (magnify and x + magnify * one.run:field("u", one.frame) or x):totable()
end

---Makes the plan's scales hold a view.
---@param plan Plan
---@param one View
---@param options table
function runs.widen(plan, one, options)
  for field, span in pairs(plan.spans) do
    axis.widen(span, one:values(field))
    local other = one.info.dim == 2 and OTHER_COMPONENT[field]
    if other and one:has_mechanics() and one:has(other) then
      local whole = axis.widen({ 0, 0 }, one:values(other))
      local residue = RESIDUE * math.max(-whole[1], whole[2])
      axis.widen(span, { -residue, residue })
    end
  end
  local length, round = one.info.length, plan.colored and one:is_round()
  axis.widen(plan.x, { round and -length[1] or 0, length[1] })
  axis.widen(plan.y, round and plan.x or { 0, length[2] })
  if not plan.colored then
    axis.widen(plan.x, places(one, options.deformed))
  elseif options.deformed or options.arrows then
    local shape = body.new(one, options.deformed or 0)
    axis.widen(plan.x, shape.outline.x)
    axis.widen(plan.y, shape.outline.y)
    if options.arrows then
      plan.longest = math.max(plan.longest,
        (select(2, body.vectors(shape, one, components(one, options.arrows)))))
    end
  end
end

---What tells the views apart: their runs' labels, and their times where those differ.
---@param views View[]
---@param options table
---@return table<integer, string> labels
---@return string? time if they share one
function runs.labels(views, options)
  local labels, last, time = {}, views[#views], view.when(views[1].time, options)
  for _, one in ipairs(views) do
    if view.when(one.time, options) ~= time then time = nil end
  end
  for i, one in ipairs(views) do
    local words = { options.labels and options.labels[one.index]
      or last.index > 1 and (time or last.moment > 1) and one:name() or nil }
    if not time and (last.moment > 1 or not words[1]) then
      words[#words + 1] = view.when(one.time, options)
    end
    labels[i] = words[1] and table.concat(words, ", ")
  end
  return labels, time
end

---A field as a curve for each view. Times go from dark to light.
---@param views View[]
---@param field string
---@param plan Plan
---@param options table
---@param name string
---@return Panel
local function profiles(views, field, plan, options, name)
  local series, moments = {}, views[#views].moment
  for i, one in ipairs(views) do
    series[i] = { x = places(one, options.deformed), y = one:values(field), label = one.label,
      color = moments > 1 and colors.along(0.85 * (one.moment - 1) / (moments - 1))
        or colors.series[i],
      style = moments > 1 and STYLES[(one.index - 1) % 3 + 1] or i % 2 == 0 and "dashed" or nil }
    if check.kind(one.run) == "steady state" then
      series[i].style = one.run.stable and "line" or "dashed"
    end
  end
  local axes = rules.join({ xlabel = views[1]:caption("x", options), xrange = plan.x,
    ylabel = views[1]:caption(field, options), yspan = plan.spans[field],
    yrange = view.range(field, options), zero_line = views[1].error ~= nil }, options)
  axes.labels = nil
  if options.deformed and not options.xlabel then
    axes.xlabel = axes.xlabel .. (options.deformed == 1 and ", deformed"
      or ", deformed ×" .. text.number(options.deformed))
  end
  return lines.panel(series, axes, name)
end

---What is drawn over a body's colours: its outline, where it was at rest, and arrows.
---@param one View
---@param shape Body
---@param plan Plan
---@param options table
---@return table[] series
local function overlay(one, shape, plan, options)
  local curves, magnify = {}, options.deformed
  if magnify or one:is_round() then
    curves[1] = rules.join(shape.outline, { color = colors.ink, width = 1.2 })
  end
  if magnify then
    curves[2] = rules.join(body.new(one, 0).outline, { color = colors.missing, width = 1.2,
      style = "dashed", label = magnify == 1 and "at rest"
        or ("at rest (displacement drawn ×%s)"):format(text.number(magnify)) })
  end
  if options.arrows then
    local fields = components(one, options.arrows)
    local arrows = body.arrows(body.vectors(shape, one, fields), one, plan.longest)
    local unit = view.unit(options.units, fields[1])
    curves[#curves + 1] = rules.join(arrows, { color = "#ffffff", width = 2.2, style = "line" })
    curves[#curves + 1] = rules.join(arrows, { color = "#000000", width = 0.9, style = "line",
      arrow = true, label = ("%s (longest arrow %s%s)"):format(options.arrows,
        text.number(plan.longest, 2), unit and " " .. unit or "") })
  end
  return curves
end

---A field in colour.
---@param one View
---@param field string
---@param plan Plan
---@param options table
---@param name string
---@return Panel
local function picture(one, field, plan, options, name)
  local z, across, round = one:values(field), one:caption("x", options), one:is_round()
  local shaped = round or options.deformed
  local shape = (shaped or options.arrows) and body.new(one, options.deformed or 0)
  local x, y = { 0, one.info.length[1] }, { 0, one.info.length[2] }
  if shaped then
    local room = 0.02 * math.max(plan.x[2] - plan.x[1], plan.y[2] - plan.y[1])
    x, y = { plan.x[1] - room, plan.x[2] + room }, { plan.y[1] - room, plan.y[2] + room }
  end
  options = rules.join({
    xlabel = round and view.with_unit("x", options.units.x) or across,
    ylabel = one:caption("y", options), zlabel = one:caption(field, options),
    xrange = x, yrange = y, zrange = view.range(field, options), zspan = plan.spans[field],
    equal = true, title = one.label, colors = not options.zlog and one:scale(field) or nil,
    curves = shape and overlay(one, shape, plan, options) or nil,
  }, options)
  if not shaped then
    x, y = one.run:coordinates()
    return map.panel({ x = x:totable(), y = y:totable(), z = z }, options, name)
  end
  return map.painted(z, shape.paint, plan.pixels, function()
    local rows = {}
    for k = 1, #z do
      rows[k] = round and { shape.x[k], z[k] } or { shape.x[k], shape.y[k], z[k] }
    end
    return round and { across, options.zlabel }
      or { options.xlabel, options.ylabel, options.zlabel }, rows
  end, options, name)
end

---The panels of vp.plot.fields: one of curves for each field, or one in colour for each field of
---each view. Runs make rows, and the times of one run make columns.
---@param views View[] with their `label`
---@param plan Plan
---@param options table
---@param name string
---@return Panel[]
---@return integer? columns
function runs.fields(views, plan, options, name)
  local panels, fields, by_time = {}, plan.fields, views[#views].moment > 1
  if not plan.colored then
    for i, field in ipairs(fields) do panels[i] = profiles(views, field, plan, options, name) end
    return panels
  end
  for v, one in ipairs(views) do
    for f, field in ipairs(fields) do
      local at = by_time and (f - 1) * #views + v or (v - 1) * #fields + f
      panels[at] = picture(one, field, plan, options, name)
    end
  end
  local columns = by_time and views[#views].moment or #fields
  return panels, (by_time or #views > 1) and columns > 1 and columns < #panels and columns or nil
end

---Adds panels of the fields' errors, below those of the fields.
---@param panels Panel[]
---@param views View[]
---@param plan Plan
---@param options table
---@param name string
---@return string verdict
local function add_errors(panels, views, plan, options, name)
  for _, field in ipairs(plan.fields) do
    check.one_of(table.unpack(views[1].info.fields))(field, name .. ": with error, the field")
  end
  local errors, worst, converged = {}, 0, true
  for i, one in ipairs(views) do
    errors[i] = one:of_error(name)
    worst = math.max(worst, errors[i].error.relative)
    converged = converged and errors[i].error.converged
  end
  local plain = rules.join(options, { fields = plan.fields, ranges = {},
    round = plan.colored and views[1]:is_round() })
  plain.deformed, plain.arrows, plain.colors = nil, nil, nil
  local own = runs.plan(errors, plain, name)
  for _, one in ipairs(errors) do runs.widen(own, one, plain) end
  for _, panel in ipairs((runs.fields(errors, own, plain, name))) do panels[#panels + 1] = panel end
  return converged and ("error up to %s%% of the range"):format(text.number(100 * worst, 2))
    or "error uncertain: finer grids disagree"
end

---The panels for the moments that the options ask for.
---@param list table[]
---@param options table
---@param name string
---@return Panel[]
---@return integer? columns
---@return string? time if the panels share one
function runs.still(list, options, name)
  local views <close> = view.choose(list, options, name)
  local plan, labels, time = runs.plan(views, options, name), runs.labels(views, options)
  for i, one in ipairs(views) do
    one.label = labels[i]
    runs.widen(plan, one, options)
  end
  if options.ylog or options.zlog then plan.spans = {} end
  local panels, columns = runs.fields(views, plan, options, name)
  if not options.error then return panels, columns, time end
  local verdict = add_errors(panels, views, plan, options, name)
  return panels, #panels > 2 and math.max(#plan.fields, columns or #panels // 2) or nil,
    time and time .. ", " .. verdict or verdict
end

-- One field, as a panel of vp.plot.panels.
runs.field = { read = runs.read, options = rules.join(rules.axes, map.color_options, LOOKS,
  view.moments, { name = optional(check.is("string")) }) }

---@param list table[]
---@param options table
---@param name string
---@return Panel
function runs.field.panel(list, options, name)
  local panels, _, time = runs.still(list,
    rules.join(options, { fields = { options.name }, ranges = {} }), name)
  if #panels > 1 then
    check.fail("%s: a panel holds only one 2D run at one time, got %d", name, #panels)
  end
  if time and (options.time or options.times or options.frame) and not options.title then
    panels[1].title = panels[1].title and panels[1].title .. ", " .. time or time
  end
  return panels[1]
end

return runs

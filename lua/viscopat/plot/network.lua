-- A panel that draws a law as its springs and dashpots.
local canvas = require "viscopat.plot.canvas"
local check = require "viscopat.check"
local colors = require "viscopat.plot.colors"
local rules = require "viscopat.plot.rules"
local text = require "viscopat.plot.text"

local network = { options = { title = rules.label, values = rules.flag } }

local WIRE = { color = colors.ink, width = 1.6 }
local PENS = {
  spring = { color = colors.series[1], width = 2 },
    dashpot = { color = colors.series[2], width = 2 },
  coefficients = WIRE,
}
-- Strokes as x, y, x, y, ... about the element's centre. Wires meet them at -24 and 24.
local SHAPES = {
  spring = { { -24, 0, -21, -9, -15, 9, -9, -9, -3, 9, 3, -9, 9, 9, 15, -9, 21, 9, 24, 0 } },
  dashpot = { { 16, -11, -14, -11, -14, 11, 16, 11 }, { -24, 0, -14, 0 }, { 2, -7, 2, 7 },
    { 2, 0, 24, 0 } },
  coefficients = { { -24, -11, 24, -11, 24, 11, -24, 11, -24, -11 } },
}
local LEAD, ABOVE, BELOW, MOST_ELEMENTS = 16, 36, 16, 200

network.read = check.is("law")

---@param node table
---@param values boolean
---@return string
local function caption(node, values)
  if node.kind == "coefficients" then return node.name or ("order %d"):format(node.order) end
  local symbol = text.symbol(node.label or node.kind == "spring" and "E" or "eta")
  if type(node.value) == "string" then return values and symbol .. " (varies)" or symbol end
  return values and symbol .. " = " .. text.number(node.value) or symbol
end

---A copy of the tree in which each node knows its width, and its height above and below its wire.
---@param node table
---@param values boolean
---@param leaves table[] gathers the elements
---@return table
local function measure(node, values, leaves)
  if SHAPES[node.kind] then
    local label = caption(node, values)
    leaves[#leaves + 1] = { node.kind, label, node.value }
    if #leaves > MOST_ELEMENTS then
      check.fail("a network of more than %d elements is too large to draw", MOST_ELEMENTS)
    end
    return { kind = node.kind, label = label, above = ABOVE, below = BELOW,
      width = math.max(76, text.extent(label, canvas.FONT) + 16) }
  end
  local group = { kind = node.kind, width = 0, above = 0, below = 0 }
  local height = 0
  for i, child in ipairs(node.parts) do
    local part = measure(child, values, leaves)
    group[i], height = part, height + part.above + part.below
    group.width = node.kind == "series" and group.width + part.width
      or math.max(group.width, part.width + 2 * LEAD)
    group.above, group.below = math.max(group.above, part.above), math.max(group.below, part.below)
  end
  if node.kind == "parallel" then -- the wire meets the middle of the bars
    local bar = height - group[1].above - group[#group].below
    group.above, group.below = group[1].above + bar / 2, group[#group].below + bar / 2
  end
  return group
end

---Draws a node between the points (left, y) and (right, y).
---@param pad table with `stroke` and `text`, in the network's own units
---@param node table from measure
---@param left number
---@param right number
---@param y number
local function draw(pad, node, left, right, y)
  if node.kind == "series" then
    local stretch = (right - left) / node.width
    for _, part in ipairs(node) do
      draw(pad, part, left, left + stretch * part.width, y)
      left = left + stretch * part.width
    end
  elseif node.kind == "parallel" then
    local first = y - node.above + node[1].above
    local level = first
    for i, part in ipairs(node) do
      if i > 1 then level = level + node[i - 1].below + part.above end
      draw(pad, part, left + LEAD, right - LEAD, level)
    end
    for edge, bar in pairs{ [left] = left + LEAD, [right] = right - LEAD } do
      pad.stroke({ edge, y, bar, y, bar, first, bar, level }, 0, 0, WIRE)
    end
  else
    local centre = (left + right) / 2
    pad.stroke({ left, y, centre - 24, y }, 0, 0, WIRE)
    pad.stroke({ centre + 24, y, right, y }, 0, 0, WIRE)
    for _, shape in ipairs(SHAPES[node.kind]) do pad.stroke(shape, centre, y, PENS[node.kind]) end
    pad.text(node.label, centre, y - 23)
  end
end

---@param law table
---@param options table
---@return Panel
function network.panel(law, options)
  local leaves = {}
  local root = measure(law:network(), options.values ~= false, leaves)
  local width, height = root.width + 2 * LEAD, root.above + root.below
  return {
    title = options.title, entries = {}, width = math.max(width + 44, 200), height = height + 8,
    draw = function(page, box)
      local zoom = math.min(1, box.width / width, box.height / height)
      local x0 = box.x + (box.width - zoom * width) / 2
      local y0 = box.y + (box.height - zoom * height) / 2
      local pad = {}
      pad.stroke = function(points, x, y, pen)
        local placed = {}
        for i = 1, #points, 2 do
          placed[i], placed[i + 1] = x0 + zoom * (x + points[i]), y0 + zoom * (y + points[i + 1])
        end
        page:stroke(placed, pen)
      end
      pad.text = function(label, x, y)
        page:text(label, x0 + zoom * x, y0 + zoom * y, "center", { size = zoom * canvas.FONT })
      end
      draw(pad, root, 0, width, root.above)
      pad.stroke({ 0, 0, width, 0 }, 0, root.above, { color = colors.ink, style = "points" })
    end,
    numbers = function() return { "element", "label", "value" }, leaves end,
  }
end

return network

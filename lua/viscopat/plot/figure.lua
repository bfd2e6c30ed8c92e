-- Lays panels out in a grid, with room for their titles, legends, axes and colour bars.
local canvas = require "viscopat.plot.canvas"
local check = require "viscopat.check"
local legend = require "viscopat.plot.legend"
local text = require "viscopat.plot.text"

local figure = {}

---@class Panel
---@field title? Text
---@field x? Axis absent in a diagram
---@field y? Axis
---@field color? Axis
---@field entries Entry[]
---@field unlabelled? Pen[] of the curves that are in no legend
---@field width number the size that its box would like
---@field height number
---@field aspect? number the height over the width, if that must be kept
---@field background? string
---@field draw fun(page: table, box: Box)
---@field numbers fun(): string[], any[][] the names of columns, and rows

local BORDER, GUTTER, BAR_GAP, TITLE, HEADING, LEAST = 8, 10, 10, 14, 16, 30

---@param pen Pen
---@param hatched? boolean
---@return string
local function look_of_pen(pen, hatched)
  return ("%s %s %s"):format(pen.color, pen.style, hatched)
end

---@param entries Entry[]
---@param unlabelled Pen[]
---@return Entry[]? merged nil if one label has two looks, or one look two labels, or would seem to
---name a curve that has none
local function merge(entries, unlabelled)
  local merged, look_of, label_of = {}, {}, {}
  for _, entry in ipairs(entries) do
    local look = look_of_pen(entry.pen, entry.hatched)
    if (look_of[entry.label] or look) ~= look or (label_of[look] or entry.label) ~= entry.label then
      return nil
    end
    if not look_of[entry.label] then merged[#merged + 1] = entry end
    look_of[entry.label], label_of[look] = look, entry.label
  end
  for _, pen in ipairs(unlabelled) do
    if label_of[look_of_pen(pen)] then return nil end
  end
  return merged
end

---The legend and the colour bar that serve all the panels, where there are such.
---@param panels Panel[]
---@return Entry[]?
---@return Axis?
local function shared_keys(panels)
  if #panels == 1 then return nil, nil end
  local entries, color, labelled = {}, panels[1].color, 0
  local most, unlabelled = 0, {}
  for _, panel in ipairs(panels) do
    table.move(panel.entries, 1, #panel.entries, #entries + 1, entries)
    for _, pen in ipairs(panel.unlabelled or {}) do unlabelled[#unlabelled + 1] = pen end
    labelled, most = labelled + math.min(#panel.entries, 1), math.max(most, #panel.entries)
    local own = panel.color
    if color and not (own and own.key == color.key and own.scale == color.scale
        and own.label == color.label) then
      color = nil
    end
  end
  local merged = labelled > 1 and merge(entries, unlabelled)
  return merged and #merged == most and merged or nil, color
end

---The ticks of a level axis, thinned until their numbers do not touch.
---@param axis Axis
---@param width number
---@return number[] positions
---@return Text[] labels
local function level_ticks(axis, width)
  local positions, labels, widest = legend.ticks(axis, width, 55)
  if (widest + 12) * (#positions - 1) <= width then return positions, labels end
  return legend.ticks(axis, width, 1.8 * widest + 20)
end

---Finds the room that a panel needs around a box of the cell's size.
---@param cell table
---@param layout table
local function measure(cell, layout)
  local panel, width, height = cell.panel, cell.width, cell.height
  cell.title = text.wrap(panel.title, TITLE, width + 30)
  cell.legend, cell.legend_height = legend.arrange(layout.entries and {} or panel.entries,
    width + 30)
  cell.title_height = select(2, text.extent(cell.title, TITLE))
  cell.top = cell.title_height + cell.legend_height + 8
  cell.left, cell.right, cell.bottom = 0, 0, 0
  if not panel.x then return end
  local positions, labels = level_ticks(panel.x, width)
  cell.left = legend.axis_width(panel.y, height)
  cell.bottom = 24 + select(2, text.extent(panel.x.label, canvas.FONT))
  cell.right = math.max(4, text.extent(labels[#labels], canvas.TICK_FONT) / 2
    - (1 - (positions[#positions] or 0)) * width)
  if panel.color and not layout.color then
    cell.right = BAR_GAP + legend.BAR + legend.axis_width(panel.color, height) + 4
  end
end

---Sets the cells side by side along one direction.
---@param cells table[]
---@param keys string[] the names of a cell's track, room before, extent, room after and position
---@param start number
---@return number finish
---@return number boxes how much of that the boxes take
local function line_up(cells, keys, start)
  local track, before, extent, after, position = table.unpack(keys)
  local tracks, boxes = {}, 0
  for _, cell in ipairs(cells) do
    local room = tracks[cell[track]] or { 0, 0, 0 }
    tracks[cell[track]] = { math.max(room[1], cell[before]), math.max(room[2], cell[extent]),
      math.max(room[3], cell[after]) }
  end
  for _, room in ipairs(tracks) do
    room.start = start + room[1]
    start, boxes = room.start + room[2] + room[3] + GUTTER, boxes + room[2]
  end
  for _, cell in ipairs(cells) do
    local room = tracks[cell[track]]
    cell[position], cell[before], cell[extent] = room.start, room[1], room[2]
  end
  return start - GUTTER, boxes
end

---Places everything, for the present sizes of the cells.
---@param layout table
---@param title? Text
---@return number width of the boxes in a row
---@return number height of the boxes in a column
local function place(layout, title)
  local cells = layout.cells
  for _, cell in ipairs(cells) do measure(cell, layout) end
  local right, wide = line_up(cells, { "column", "left", "width", "right", "x" }, BORDER)
  layout.bar_x = right + BAR_GAP
  if layout.color then right = layout.bar_x + legend.BAR + legend.axis_width(layout.color, 300) end
  layout.width = right + BORDER
  layout.title = text.wrap(title, HEADING, layout.width - 2 * BORDER)
  layout.title_height = select(2, text.extent(layout.title, HEADING)) + (title and 4 or 0)
  local rows, legend_height = legend.arrange(layout.entries or {}, layout.width - 2 * BORDER)
  local bottom, high = line_up(cells, { "row", "top", "height", "bottom", "y" },
    BORDER + layout.title_height + legend_height + (rows[1] and 4 or 0))
  layout.legend, layout.height = rows, bottom + BORDER
  return wide, high
end

---@param panels Panel[]
---@param options { columns: integer?, title: Text?, size: number[]? }
---@return { width: number, height: number } layout for figure.draw
function figure.layout(panels, options)
  local count, size = #panels, options.size
  local columns = math.min(count,
    options.columns or count <= 3 and count or math.ceil(math.sqrt(count)))
  local layout = { cells = {} }
  layout.entries, layout.color = shared_keys(panels)
  for i, panel in ipairs(panels) do
    local zoom = panel.x and (count == 1 and 1.7 or columns <= 2 and 1.2) or 1
    layout.cells[i] = { panel = panel, column = (i - 1) % columns + 1, row = (i - 1) // columns + 1,
      width = zoom * panel.width, height = zoom * panel.height }
  end
  local wide, high = place(layout, options.title)
  for _ = 1, size and 3 or 0 do -- the margins change a little with the boxes
    for _, cell in ipairs(layout.cells) do
      cell.width = cell.width * (1 + (size[1] - layout.width) / wide)
      cell.height = cell.height * (1 + (size[2] - layout.height) / high)
      if math.min(cell.width, cell.height) < LEAST then
        check.fail("a size of %g by %g leaves no room for the panels", size[1], size[2])
      end
    end
    wide, high = place(layout, options.title)
  end
  if size then layout.width, layout.height = size[1], size[2] end
  return layout
end

---@param page table a canvas
---@param cell table
---@param panel Panel
---@param own_bar boolean
local function draw_panel(page, cell, panel, own_bar)
  local box = { x = cell.x, y = cell.y, width = cell.width, height = cell.height }
  if panel.aspect then
    box.width = math.min(box.width, box.height / panel.aspect)
    box.height = box.width * panel.aspect
  end
  local centre, bottom = box.x + box.width / 2, box.y + box.height
  local legend_top = box.y - 5 - cell.legend_height
  page:text(panel == cell.panel and cell.title or panel.title, centre,
    legend_top - cell.title_height / 2, "center", { size = TITLE })
  legend.draw(page, cell.legend, centre, legend_top)
  panel.draw(page, box)
  if not panel.x then return end
  local positions, labels = level_ticks(panel.x, box.width)
  for i, position in ipairs(positions) do
    page:text(labels[i], box.x + position * box.width, bottom + 15, "center",
      { size = canvas.TICK_FONT })
  end
  page:text(panel.x.label, centre, bottom + 12 + cell.bottom / 2, "center")
  -- The labels of a column line up, unless that would take one away from its own numbers.
  local room = legend.axis_width(panel.y, box.height)
  page:box(box, { x = positions, y = legend.upright_axis(page, panel.y, box, -1,
    cell.left - room <= GUTTER and cell.left or room) }, panel.background)
  if panel.color and own_bar then
    legend.color_bar(page, panel.color,
      { x = box.x + box.width + BAR_GAP, y = box.y, width = legend.BAR, height = box.height })
  end
end

---Draws a page. The frames of a movie share one layout, and bring their own panels and title.
---@param script Script
---@param layout table
---@param panels Panel[]
---@param title? Text
function figure.draw(script, layout, panels, title)
  local page, cells = canvas.open(script, layout.width, layout.height), layout.cells
  page:text(title or layout.title, layout.width / 2, BORDER + layout.title_height / 2 - 2, "center",
    { size = HEADING })
  legend.draw(page, layout.legend, layout.width / 2, BORDER + layout.title_height)
  for i, cell in ipairs(cells) do draw_panel(page, cell, panels[i], not layout.color) end
  if layout.color then
    local span = cells[#cells].y + cells[#cells].height - cells[1].y
    local height = math.min(span, 340)
    legend.color_bar(page, layout.color, { x = layout.bar_x, y = cells[1].y + (span - height) / 2,
      width = legend.BAR, height = height })
  end
  page:close()
end

return figure

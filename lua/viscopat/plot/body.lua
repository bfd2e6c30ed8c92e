-- The tissue as a body in the plane: a disc drawn round, a deformed sheet, and arrows on either.
local axis = require "viscopat.plot.axis"
local check = require "viscopat.check"

local body = {}

---@class Body
---@field x number[] where the centres of the cells are: of every cell in 2D, or the radii
---@field y? number[]
---@field outline { x: number[], y: number[] }
---@field paint fun(shades: number[], frame: Frame): number[] an image, NaN outside the body
---@field sample fun(spacing: number): table[] places `x`, `y` for arrows, and the cell `k` at each

---@alias Frame { x: Axis, y: Axis, across: integer, up: integer } the last two in pixels

local NAN, RIM = 0 / 0, 180

---Values on the faces between cells, from those on their centres.
---@param at fun(i: integer): number
---@param count integer
---@param periodic boolean
---@return number[] faces from 0 to count
local function on_faces(at, count, periodic)
  local faces, first, last = {}, at(1), at(count)
  for i = 1, count - 1 do faces[i] = (at(i) + at(i + 1)) / 2 end
  faces[0] = periodic and (first + last) / 2 or 2 * first - (faces[1] or first)
  faces[count] = periodic and faces[0] or 2 * last - (count > 1 and faces[count - 1] or last)
  return faces
end

---A disc, or a cut through the centre of a sphere.
---@param view View
---@param magnify number of the displacement
---@return Body
local function round(view, magnify)
  local count, length = view.info.cells[1], view.info.length[1]
  local u = magnify ~= 0 and view:values("u")
  local faces, radii = on_faces(function(i) return u and u[i] or 0 end, count, false), {}
  for i = 1, count do
    faces[i] = i * length / count + magnify * faces[i]
    radii[i] = (i - 0.5) * length / count + (u and magnify * u[i] or 0)
  end
  local rim, outline = faces[count], { x = {}, y = {} }
  if rim <= 0 then
    check.fail("deformed = %g would take the rim past the centre; magnify less", magnify)
  end
  for i = 0, RIM do
    local angle = 2 * math.pi * i / RIM
    outline.x[i + 1], outline.y[i + 1] = rim * math.cos(angle), rim * math.sin(angle)
  end
  ---@param radius number
  ---@return integer
  local function cell_at(radius)
    local lo, hi = 1, count
    while lo < hi do
      local middle = (lo + hi) // 2
      if radius > faces[middle] then lo = middle + 1 else hi = middle end
    end
    return lo
  end
  return { x = radii, outline = outline,
    paint = function(shades, frame)
      local image, rings, steps = {}, {}, 4 * frame.across
      for i = 0, steps do rings[i] = shades[cell_at(rim * (i + 0.5) / steps)] end
      local x0, dx = frame.x.lo / rim, (frame.x.hi - frame.x.lo) / frame.across / rim
      for j = 0, frame.up - 1 do
        local y = (frame.y.lo + (j + 0.5) * (frame.y.hi - frame.y.lo) / frame.up) / rim
        for i = 1, frame.across do
          local x = x0 + (i - 0.5) * dx
          local r = (x * x + y * y) ^ 0.5
          image[j * frame.across + i] = r <= 1 and rings[r * steps // 1] or NAN
        end
      end
      return image
    end,
    sample = function(spacing)
      local places, rings = {}, math.max(1, math.floor(rim / spacing + 0.5))
      for ring = 1, rings do
        local k = cell_at((ring - 0.25) * rim / (rings + 0.25))
        for i = 1, 6 * ring do
          local cos, sin = math.cos(math.pi * i / (3 * ring)), math.sin(math.pi * i / (3 * ring))
          places[#places + 1] = { x = radii[k] * cos, y = radii[k] * sin, k = k, cos = cos,
            sin = sin }
        end
      end
      return places
    end,
  }
end

---Where the corners of the cells are, along one axis.
---@param view View
---@param along 1|2
---@param u number[]? the displacement along it
---@param magnify number
---@return number[][] corners by row and column, each from 0
local function corners(view, along, u, magnify)
  local info, rows, result = view.info, {}, {}
  local nx, ny = table.unpack(info.cells)
  local step = info.length[along] / info.cells[along]
  for j = 1, ny do
    rows[j] = on_faces(function(i) return u and u[(j - 1) * nx + i] or 0 end, nx,
      info.boundary[1] == "periodic")
  end
  for j = 0, ny do result[j] = {} end
  for i = 0, nx do
    local column = on_faces(function(j) return rows[j][i] end, ny, info.boundary[2] == "periodic")
    for j = 0, ny do result[j][i] = (along == 1 and i or j) * step + magnify * column[j] end
  end
  return result
end

---Colours the pixels whose centres lie in a quadrilateral, a row at a time.
---@param image number[]
---@param frame Frame
---@param x number[] its corners in pixels, the first again at the end
---@param y number[]
---@param shade number
local function fill(image, frame, x, y, shade)
  local first = math.max(0, math.ceil(math.min(y[1], y[2], y[3], y[4]) - 0.5))
  for j = first, math.min(frame.up - 1, math.max(y[1], y[2], y[3], y[4]) - 0.5) do
    local level, left, right = j + 0.5, math.huge, -math.huge
    for c = 1, 4 do
      if (y[c] <= level) ~= (y[c + 1] <= level) then
        local crossing = x[c] + (level - y[c]) / (y[c + 1] - y[c]) * (x[c + 1] - x[c])
        left, right = math.min(left, crossing), math.max(right, crossing)
      end
    end
    if left <= right then
      for i = math.max(1, math.ceil(left + 0.499)), math.min(frame.across, right + 0.501) do
        image[j * frame.across + i] = shade
      end
    end
  end
end

---A plane.
---@param view View
---@param magnify number of the displacement
---@return Body
local function sheet(view, magnify)
  local nx, ny = table.unpack(view.info.cells)
  local dx, dy = view.info.length[1] / nx, view.info.length[2] / ny
  local ux, uy = magnify ~= 0 and view:values("ux"), magnify ~= 0 and view:values("uy")
  local cx, cy = corners(view, 1, ux, magnify), corners(view, 2, uy, magnify)
  local x, y, outline = {}, {}, { x = {}, y = {} }
  for k = 1, nx * ny do
    x[k] = ((k - 1) % nx + 0.5) * dx + (ux and magnify * ux[k] or 0)
    y[k] = ((k - 1) // nx + 0.5) * dy + (uy and magnify * uy[k] or 0)
  end
  for _, side in ipairs{ { 0, 0, 1, 0 }, { nx, 0, 0, 1 }, { nx, ny, -1, 0 }, { 0, ny, 0, -1 } } do
    for step = 0, side[3] ~= 0 and nx or ny do
      local i, j = side[1] + step * side[3], side[2] + step * side[4]
      outline.x[#outline.x + 1], outline.y[#outline.y + 1] = cx[j][i], cy[j][i]
    end
  end
  return { x = x, y = y, outline = outline,
    paint = function(shades, frame)
      local image, across, up = {}, {}, {}
      for k = 1, frame.across * frame.up do image[k] = NAN end
      for k, shade in ipairs(shades) do
        for c = 1, 5 do
          local i = (k - 1) % nx + ((c == 2 or c == 3) and 1 or 0)
          local j = (k - 1) // nx + ((c == 3 or c == 4) and 1 or 0)
          across[c] = frame.x.position(cx[j][i]) * frame.across
          up[c] = frame.y.position(cy[j][i]) * frame.up
        end
        fill(image, frame, across, up, shade)
      end
      return image
    end,
    sample = function(spacing)
      local places, si, sj = {}, math.ceil(spacing / dx - 0.5), math.ceil(spacing / dy - 0.5)
      si, sj = math.max(1, si), math.max(1, sj)
      for j = (ny - 1) % sj // 2, ny - 1, sj do
        for i = (nx - 1) % si // 2, nx - 1, si do
          local k = j * nx + i + 1
          places[#places + 1] = { x = x[k], y = y[k], k = k }
        end
      end
      return places
    end,
  }
end

---@param view View of a 2D run, a disc or a sphere
---@param magnify number what the displacement is multiplied by; 0 for the body at rest
---@return Body
function body.new(view, magnify)
  return (view:is_round() and round or sheet)(view, magnify)
end

---How far apart arrows stand.
---@param view View
---@return number
local function spacing_of(view)
  local length = view.info.length
  if view:is_round() then return length[1] / 5 end
  return math.max(math.sqrt(length[1] * length[2]) / 11, math.max(length[1], length[2]) / 20)
end

---The displacement or the velocity at the places for arrows.
---@param shape Body
---@param view View
---@param fields string[] its components
---@return table[] places each with its vector `dx`, `dy`
---@return number longest
function body.vectors(shape, view, fields)
  local places, longest = shape.sample(spacing_of(view)), 0
  local first, second = view:values(fields[1]), fields[2] and view:values(fields[2])
  for _, place in ipairs(places) do
    local k = place.k
    place.dx, place.dy = first[k] * (place.cos or 1), second and second[k] or first[k] * place.sin
    local size = math.sqrt(place.dx ^ 2 + place.dy ^ 2)
    if axis.finite(size) then longest = math.max(longest, size) end
  end
  return places, longest
end

---Arrows centred on their places, as one curve with gaps.
---@param places table[] from body.vectors
---@param view View
---@param longest number the size that spans most of the way to the next arrow
---@return { x: number[], y: number[] }
function body.arrows(places, view, longest)
  local x, y, scale = {}, {}, 0.8 * spacing_of(view) / longest
  for _, place in ipairs(places) do
    if math.sqrt(place.dx ^ 2 + place.dy ^ 2) > 0.03 * longest then
      local dx, dy = scale * place.dx, scale * place.dy
      -- The shaft and the head, in shares of the arrow along and across it.
      for _, at in ipairs{ { -0.5, 0 }, { 0.5, 0 }, { 0.2, 0.17 }, { 0.5, 0 }, { 0.2, -0.17 },
        { NAN, 0 } } do
        x[#x + 1], y[#y + 1] = place.x + at[1] * dx - at[2] * dy, place.y + at[1] * dy + at[2] * dx
      end
    end
  end
  return { x = x, y = y }
end

return body

-- NumPy's .npy format: a header that is a Python dictionary, and then the numbers.
local check = require "viscopat.check"

-- For string.unpack, by NumPy's kind and size.
local FORMATS = {
  f4 = "f", f8 = "d", b1 = "B", i1 = "b", i2 = "i2", i4 = "i4", i8 = "i8", u1 = "B", u2 = "I2",
  u4 = "I4", u8 = "I8",
}

---Where each axis steps to in the file, in numbers.
---@param shape integer[]
---@param fortran boolean the first axis is the fastest
---@return integer[] strides
---@return number total
local function strides_of(shape, fortran)
  local strides, total = {}, 1.0
  for i = 1, #shape do
    local axis = fortran and i or #shape + 1 - i
    strides[axis], total = math.tointeger(total), total * shape[axis]
  end
  return strides, total
end

---@param path string
---@return Stored
return function(path)
  local file <close> = assert(io.open(path, "rb"))
  local bytes = file:read("a")
  local whole, header, start = pcall(string.unpack, bytes:byte(7) == 1 and "<s2" or "<s4", bytes, 9)
  local extents = whole and header:match("'shape': *(%b())")
  if not extents then check.fail("vp.read_array: %s is truncated or damaged", path) end
  local order, kind = header:match("'descr': *'([<>|=])(%w+)'")
  if not FORMATS[kind] then
    check.fail("vp.read_array: %s holds %s, not plain real numbers; save a.astype(float)", path,
      kind and "the type " .. kind or "records or dates")
  end
  local format, shape = (order == ">" and ">" or "<") .. FORMATS[kind], {}
  for extent in extents:gmatch("%d+") do shape[#shape + 1] = tonumber(extent) end
  local size = format:packsize()
  local strides, total = strides_of(shape, header:find("'fortran_order': *True") ~= nil)
  if total * size > #bytes + 1 - start then
    check.fail("vp.read_array: %s is truncated or damaged", path)
  end
  return {
    shape = shape,
    read = function(first, count, into)
      local filled = 0
      for i = first, first + count - 1 do
        for j = 0, (shape[2] or 1) - 1 do
          for k = 0, (shape[3] or 1) - 1 do
            local at = i * strides[1] + j * (strides[2] or 0) + k * (strides[3] or 0)
            local value = format:unpack(bytes, start + at * size)
            filled = filled + 1
            into[filled] = kind == "u8" and value < 0 and value + 2.0 ^ 64 or value
          end
        end
      end
    end,
  }
end

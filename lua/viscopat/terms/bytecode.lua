-- Reads a function's instructions from string.dump, whose format all of Lua 5.4 shares.
local bytecode = {}

---@class Instruction
---@field op string
---@field A integer
---@field B integer
---@field C integer
---@field k boolean
---@field Bx integer
---@field Ax integer
---@field line integer?

---@class Prototype
---@field source string?
---@field first_line integer
---@field parameters integer
---@field code Instruction[]
---@field constants table<integer, any> from 0, as are the next two
---@field upvalues table<integer, { in_register: boolean, index: integer, name: string? }>
---@field children table<integer, Prototype>

local OPCODES = {}
for name in ([[
  MOVE LOADI LOADF LOADK LOADKX LOADFALSE LFALSESKIP LOADTRUE LOADNIL GETUPVAL SETUPVAL GETTABUP
  GETTABLE GETI GETFIELD SETTABUP SETTABLE SETI SETFIELD NEWTABLE SELF ADDI ADDK SUBK MULK MODK
  POWK DIVK IDIVK BANDK BORK BXORK SHRI SHLI ADD SUB MUL MOD POW DIV IDIV BAND BOR BXOR SHL SHR
  MMBIN MMBINI MMBINK UNM BNOT NOT LEN CONCAT CLOSE TBC JMP EQ LT LE EQK EQI LTI LEI GTI GEI TEST
  TESTSET CALL TAILCALL RETURN RETURN0 RETURN1 FORLOOP FORPREP TFORPREP TFORCALL TFORLOOP SETLIST
  CLOSURE VARARG VARARGPREP EXTRAARG
]]):gmatch("%S+") do OPCODES[#OPCODES + 1] = name end

-- The signature, the version and the format; then sizes and samples of the machine's numbers.
local HEADER = ("=c4 B B c6 B B B j n"):pack("\27Lua", 0x54, 0, "\x19\x93\r\n\x1a\n",
  4, ("j"):packsize(), ("n"):packsize(), 0x5678, 370.5)
local FALSE, TRUE, INTEGER, FLOAT, SHORT_STRING, LONG_STRING = 1, 17, 3, 19, 4, 20
local ABSOLUTE_LINE = -128

---@class DumpReader
---@field dump string
---@field position integer
local Reader = {}
Reader.__index = Reader

---@param format string
---@return any
function Reader:take(format)
  local value
  value, self.position = string.unpack(format, self.dump, self.position)
  return value
end

---Seven bits a byte, highest first; the last byte has its top bit set.
---@return integer
function Reader:size()
  local size = 0
  repeat
    local byte = self:take("B")
    size = size << 7 | byte & 0x7f
  until byte >= 0x80
  return size
end

---@return string?
function Reader:string()
  local size = self:size()
  return size > 0 and self:take("c" .. size - 1) or nil
end

---@return any
function Reader:constant()
  local tag = self:take("B")
  if tag == FALSE or tag == TRUE then return tag == TRUE end
  if tag == INTEGER or tag == FLOAT then return self:take(tag == FLOAT and "n" or "j") end
  if tag == SHORT_STRING or tag == LONG_STRING then return self:string() end
  return nil
end

---@return Instruction
function Reader:instruction()
  local word = self:take("I4")
  return {
    op = OPCODES[(word & 0x7f) + 1], A = word >> 7 & 0xff, k = word >> 15 & 1 == 1,
    B = word >> 16 & 0xff, C = word >> 24, Bx = word >> 15, Ax = word >> 7,
  }
end

---Adds the lines and the upvalues' names, unless they were stripped.
---@param prototype Prototype
function Reader:debug_information(prototype)
  local steps, absolute = {}, {}
  for pc = 1, self:size() do steps[pc] = self:take("b") end
  for _ = 1, self:size() do
    local pc = self:size() + 1
    absolute[pc] = self:size()
  end
  local line = prototype.first_line
  for pc, step in ipairs(steps) do
    line = step == ABSOLUTE_LINE and absolute[pc] or line + step
    prototype.code[pc].line = line
  end
  for _ = 1, self:size() do -- the local variables
    self:string()
    self:size()
    self:size()
  end
  for i = 0, self:size() - 1 do prototype.upvalues[i].name = self:string() end
end

---@param outer_source string?
---@return Prototype
function Reader:prototype(outer_source)
  local prototype = { code = {}, constants = {}, upvalues = {}, children = {} }
  prototype.source = self:string() or outer_source
  prototype.first_line = self:size()
  self:size() -- the last line
  prototype.parameters = self:take("c3"):byte()
  for pc = 1, self:size() do prototype.code[pc] = self:instruction() end
  for i = 0, self:size() - 1 do prototype.constants[i] = self:constant() end
  for i = 0, self:size() - 1 do
    local in_register, index = self:take("c3"):byte(1, 2)
    prototype.upvalues[i] = { in_register = in_register == 1, index = index }
  end
  for i = 0, self:size() - 1 do prototype.children[i] = self:prototype(prototype.source) end
  self:debug_information(prototype)
  return prototype
end

---@param f function written in Lua
---@return Prototype
function bytecode.read(f)
  local dump = string.dump(f)
  if dump:sub(1, #HEADER) ~= HEADER then
    local version = dump:byte(5)
    error(("viscopat reads only the compiled functions of standard Lua 5.4, and this Lua (%d.%d) "
      .. "has another format; build it with Lua 5.4"):format(version >> 4, version & 15), 0)
  end
  -- One byte, the number of upvalues, lies between the header and the function.
  return setmetatable({ dump = dump, position = #HEADER + 2 }, Reader):prototype()
end

return bytecode

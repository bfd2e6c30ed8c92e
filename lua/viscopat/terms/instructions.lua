-- The instructions of Lua 5.4's virtual machine (lopcodes.h), on values that may be symbols.
-- A symbol stands for a number, so it counts as true, just as a table does.
local operators = require "viscopat.terms.operators"
local is_symbol = require("viscopat.terms.expression").is_symbol

---@class Frame
---@field prototype Prototype
---@field pc integer the next instruction
---@field R table<integer, any> the registers, from 0
---@field K table<integer, any> the constants
---@field upvalues table<integer, Upvalue>
---@field open table<integer, Upvalue> the registers that closures have captured
---@field top integer one past the last of an open list of values
---@field extra table the values of `...`
---@field call function calls a value, under the interpreter
---@field closure fun(prototype: Prototype, upvalues: Upvalue[]): function
---@field missing string? the last name that turned out to be nil
---@field results table?

---An upvalue is store[key].
---@alias Upvalue { store: table, key: integer }

local SIGNED_B, SIGNED_BX, SIGNED_AX = 127, 65535, 16777215
local FIRST_EVENT = 6
local EVENTS = {
  "add", "sub", "mul", "mod", "pow", "div", "idiv", "band", "bor", "bxor", "shl", "shr",
}

---@param f Frame
---@param index integer
---@return any
local function upvalue(f, index)
  return f.upvalues[index].store[f.upvalues[index].key]
end

---@param f Frame
---@param i Instruction
---@return any
local function operand_c(f, i)
  return (i.k and f.K or f.R)[i.C]
end

---@param f Frame
---@param i Instruction
---@param object any
---@param key any
local function get(f, i, object, key)
  f.R[i.A] = operators.get(f.call, object, key)
  if f.R[i.A] == nil and type(key) == "string" then f.missing = key end
end

---Every binary operation is followed by an instruction for metamethods, which restates the operands
---and the operator as they were written. The work is done there, for the one before.
---@param f Frame
---@param i Instruction
---@param b any
local function binary(f, i, b)
  local a = f.R[i.A]
  if i.k then a, b = b, a end
  f.R[f.prototype.code[f.pc - 2].A] = operators.apply(f.call, EVENTS[i.C - FIRST_EVENT + 1], a, b)
end

---@param event string
---@return fun(f: Frame, i: Instruction)
local function unary(event)
  return function(f, i) f.R[i.A] = operators.apply(f.call, event, f.R[i.B], f.R[i.B]) end
end

---Skips the jump that follows, unless the outcome is as the instruction expects.
---@param f Frame
---@param i Instruction
---@param outcome any
local function test(f, i, outcome)
  if (not outcome) == i.k then f.pc = f.pc + 1 end
end

---@param f Frame
---@param i Instruction
---@param event string
---@param a any
---@param b any
local function compare(f, i, event, a, b)
  test(f, i, operators.apply(f.call, event, a, b))
end

---The values in `count` registers from `first`; up to the top if `count` is -1.
---@param f Frame
---@param first integer
---@param count integer
---@return any ...
local function values(f, first, count)
  return table.unpack(f.R, first, count < 0 and f.top - 1 or first + count - 1)
end

---Puts `count` of the values in the registers from `first`; all of them if `count` is -1.
---@param f Frame
---@param first integer
---@param count integer
---@param ... any
local function store(f, first, count, ...)
  if count < 0 then count = select("#", ...) end
  table.move({ ... }, 1, count, first, f.R)
  f.top = first + count
end

---@param f Frame
---@param i Instruction
---@return any ...
local function call(f, i)
  return f.call(f.R[i.A], values(f, i.A + 1, i.B - 1))
end

---Gives the captured registers from `first` a store of their own, as their variables' scope ends.
---@param f Frame
---@param first integer
local function close(f, first)
  for register, captured in pairs(f.open) do
    if register >= first then
      captured.store, f.open[register] = { [register] = f.R[register] }, nil
    end
  end
end

---@param f Frame
---@param i Instruction
---@return function
local function new_closure(f, i)
  local child, upvalues = f.prototype.children[i.Bx], {}
  for position, description in pairs(child.upvalues) do
    local index = description.index
    if description.in_register and not f.open[index] then
      f.open[index] = { store = f.R, key = index }
    end
    upvalues[position] = (description.in_register and f.open or f.upvalues)[index]
  end
  return f.closure(child, upvalues)
end

---Begins or continues a numerical loop. Returns whether it has another turn.
---@param R table
---@param A integer
---@return boolean
local function in_range(R, A)
  R[A + 3] = R[A]
  if R[A + 2] > 0 then return R[A] <= R[A + 1] end
  return R[A] >= R[A + 1]
end

---@param f Frame
---@param i Instruction
local function begin_loop(f, i)
  local R, A = f.R, i.A
  for register = A, A + 2 do
    if is_symbol(R[register]) then
      error(("it counts with %s, but a term is recorded once for all cells and cannot branch or "
        .. "loop on that"):format(R[register].text), 0)
    end
    if type(R[register]) ~= "number" then error("'for' needs numbers", 0) end
  end
  if R[A + 2] == 0 then error("'for' step is zero", 0) end
  if math.type(R[A + 2]) == "float" then R[A] = R[A] + 0.0 end
  if not in_range(R, A) then f.pc = f.pc + i.Bx + 1 end
end

---@param f Frame
---@param i Instruction
local function set_list(f, i)
  local offset = i.C + (i.k and f.prototype.code[f.pc].Ax * 256 or 0)
  table.move(f.R, i.A + 1, i.B == 0 and f.top - 1 or i.A + i.B, offset + 1, f.R[i.A])
end

---@param f Frame
---@param i Instruction
local function concatenate(f, i)
  for register = i.A + i.B - 2, i.A, -1 do
    f.R[register] = operators.apply(f.call, "concat", f.R[register], f.R[register + 1])
  end
end

---Those not listed need no action: the binary operations (see `binary`), VARARGPREP and EXTRAARG.
---@type table<string, fun(f: Frame, i: Instruction)>
return {
  MOVE = function(f, i) f.R[i.A] = f.R[i.B] end,
  LOADI = function(f, i) f.R[i.A] = i.Bx - SIGNED_BX end,
  LOADF = function(f, i) f.R[i.A] = i.Bx - SIGNED_BX + 0.0 end,
  LOADK = function(f, i) f.R[i.A] = f.K[i.Bx] end,
  LOADKX = function(f, i) f.R[i.A] = f.K[f.prototype.code[f.pc].Ax] end,
  LOADFALSE = function(f, i) f.R[i.A] = false end,
  LFALSESKIP = function(f, i) f.R[i.A], f.pc = false, f.pc + 1 end,
  LOADTRUE = function(f, i) f.R[i.A] = true end,
  LOADNIL = function(f, i) store(f, i.A, i.B + 1) end,

  GETUPVAL = function(f, i)
    f.R[i.A] = upvalue(f, i.B)
    if f.R[i.A] == nil then f.missing = f.prototype.upvalues[i.B].name end
  end,
  SETUPVAL = function(f, i) f.upvalues[i.B].store[f.upvalues[i.B].key] = f.R[i.A] end,
  GETTABUP = function(f, i) get(f, i, upvalue(f, i.B), f.K[i.C]) end,
  GETTABLE = function(f, i) get(f, i, f.R[i.B], f.R[i.C]) end,
  GETI = function(f, i) get(f, i, f.R[i.B], i.C) end,
  GETFIELD = function(f, i) get(f, i, f.R[i.B], f.K[i.C]) end,
  SELF = function(f, i)
    local object, key = f.R[i.B], operand_c(f, i)
    get(f, i, object, key)
    f.R[i.A + 1] = object
  end,
  SETTABUP = function(f, i) operators.set(f.call, upvalue(f, i.A), f.K[i.B], operand_c(f, i)) end,
  SETTABLE = function(f, i) operators.set(f.call, f.R[i.A], f.R[i.B], operand_c(f, i)) end,
  SETI = function(f, i) operators.set(f.call, f.R[i.A], i.B, operand_c(f, i)) end,
  SETFIELD = function(f, i) operators.set(f.call, f.R[i.A], f.K[i.B], operand_c(f, i)) end,
  NEWTABLE = function(f, i) f.R[i.A] = {} end,
  SETLIST = set_list,

  MMBIN = function(f, i) binary(f, i, f.R[i.B]) end,
  MMBINI = function(f, i) binary(f, i, i.B - SIGNED_B) end,
  MMBINK = function(f, i) binary(f, i, f.K[i.B]) end,
  UNM = unary("unm"),
  BNOT = unary("bnot"),
  LEN = unary("len"),
  NOT = function(f, i) f.R[i.A] = not f.R[i.B] end,
  CONCAT = concatenate,

  JMP = function(f, i) f.pc = f.pc + i.Ax - SIGNED_AX end,
  EQ = function(f, i) compare(f, i, "eq", f.R[i.A], f.R[i.B]) end,
  LT = function(f, i) compare(f, i, "lt", f.R[i.A], f.R[i.B]) end,
  LE = function(f, i) compare(f, i, "le", f.R[i.A], f.R[i.B]) end,
  EQK = function(f, i) compare(f, i, "eq", f.R[i.A], f.K[i.B]) end,
  EQI = function(f, i) compare(f, i, "eq", f.R[i.A], i.B - SIGNED_B) end,
  LTI = function(f, i) compare(f, i, "lt", f.R[i.A], i.B - SIGNED_B) end,
  LEI = function(f, i) compare(f, i, "le", f.R[i.A], i.B - SIGNED_B) end,
  GTI = function(f, i) compare(f, i, "lt", i.B - SIGNED_B, f.R[i.A]) end,
  GEI = function(f, i) compare(f, i, "le", i.B - SIGNED_B, f.R[i.A]) end,
  TEST = function(f, i) test(f, i, f.R[i.A]) end,
  TESTSET = function(f, i)
    if (not f.R[i.B]) == i.k then f.pc = f.pc + 1 else f.R[i.A] = f.R[i.B] end
  end,

  FORPREP = begin_loop,
  FORLOOP = function(f, i)
    f.R[i.A] = f.R[i.A] + f.R[i.A + 2]
    if in_range(f.R, i.A) then f.pc = f.pc - i.Bx end
  end,
  TFORPREP = function(f, i) f.pc = f.pc + i.Bx end,
  TFORCALL = function(f, i) store(f, i.A + 4, i.C, f.call(values(f, i.A, 3))) end,
  TFORLOOP = function(f, i)
    if f.R[i.A + 4] ~= nil then f.R[i.A + 2], f.pc = f.R[i.A + 4], f.pc - i.Bx end
  end,

  CLOSURE = function(f, i) f.R[i.A] = new_closure(f, i) end,
  CLOSE = function(f, i) close(f, i.A) end,
  TBC = function() error("a <close> variable cannot be recorded; use it outside the term", 0) end,
  VARARG = function(f, i) store(f, i.A, i.C - 1, table.unpack(f.extra, 1, f.extra.n)) end,
  CALL = function(f, i) store(f, i.A, i.C - 1, call(f, i)) end,
  TAILCALL = function(f, i) f.results = table.pack(call(f, i)) end,
  RETURN = function(f, i) f.results = table.pack(values(f, i.A, i.B - 1)) end,
  RETURN0 = function(f) f.results = table.pack() end,
  RETURN1 = function(f, i) f.results = table.pack(f.R[i.A]) end,
}

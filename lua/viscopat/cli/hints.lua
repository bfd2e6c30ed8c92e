-- Adds to a syntax error what was probably meant, for people who know Python or MATLAB.

local PASTED = {
  [0xA0] = "a no-break space; type a plain space", [0x2212] = "a typeset minus; type -",
  [0x2013] = "a dash; type -",
  [0x2018] = "a curly quote; type '", [0x2019] = "a curly quote; type '",
  [0x201C] = 'a curly quote; type "', [0x201D] = 'a curly quote; type "',
}

-- What Lua says, what the line holds, and the advice. The first that fits is given.
local HABITS = {
  { "near '!'$", "!=", "Lua writes `not equal` as ~=" },
  { "near '[!&|]'$", "", "Lua's words are `and`, `or` and `not`" },
  { "near '%*'$", "%*%*", "Lua writes a power as x^2" },
  { "near '[-+*/]'$", "[-+*/]=", "Lua has no += or its like: write x = x + 1" },
  { "unexpected symbol near '%['$", "", "a list goes in braces: { 1, 2, 3 }" },
  { "near '<'$", "<%s*close%s*>", "<close> needs a local variable: local sim <close> = ..." },
  { "near '[#%%]'$", "", "a comment starts with --" },
  { "", "^%s*import%s", 'write local vp = require "viscopat"' },
  { "'do' expected", "%f[%w]in%s", "a loop is written: for i = 1, 10 do ... end" },
}

---Lua shows only the first byte of a character that it does not accept, such as one pasted from a
---paper. This names the character.
---@param problem string
---@param byte integer
---@param code string
---@return string
local function name_character(problem, byte, code)
  local character = code:match(string.char(byte) .. "[\128-\191]*")
  if not character or utf8.len(character) ~= 1 then return problem .. ", which is not ASCII" end
  return ("%s`%s`, which is %s"):format(problem:match("^.* near "), character,
    PASTED[utf8.codepoint(character)] or "not ASCII; only strings and comments may hold it")
end

---The advice for a call such as vp.maxwell(E = 1).
---@param code string up to the end of the line at fault
---@return string?
local function braces(code)
  local advice
  for callee, from in code:gmatch("([%a_][%w_.:]*)%s*%(()") do
    local inside = (code:match("^%b()", from - 1) or code:sub(from - 1)):sub(2)
    inside = inside:gsub("%b{}", "_"):gsub("%b()", "")
    local before, key = inside:match("^([^(){}]-)([%a_][%w_]*)%s*=[^=]")
    if key and load("return " .. callee:gsub(":", ".")) and not before:find("function") then
      advice = (before:find("%S") and "%s(..., { %s = ... })" or "%s{ %s = ... }")
        :format(callee, key)
    end
  end
  return advice and "named arguments go in braces: " .. advice
end

---@param problem string Lua's message
---@param text string the code
---@return string
return function(problem, text)
  local number, said = problem:match("^.-:(%d+): (.*)$")
  if not number then return problem end
  local lines, seen = text:gsub("\r\n?", "\n"):gmatch("[^\n]*"), { "" }
  for i = 1, tonumber(number) do
    seen[i] = (lines() or ""):gsub('"[^"]*"', "_"):gsub("'[^']*'", "_"):gsub("%-%-.*", "")
  end
  local byte = tonumber(said:match(" near '<\\(%d+)>'$") or 0)
  if byte >= 128 then return name_character(problem, byte, seen[#seen]) end
  local first = tonumber(said:match("at line (%d+)") or #seen)
  local advice = said:find("^'%)' expected.* near '='$") and braces(table.concat(seen, " ", first))
  for _, habit in ipairs(HABITS) do
    advice = advice or said:find(habit[1]) and seen[#seen]:find(habit[2]) and habit[3]
  end
  return advice and problem .. "\n  " .. advice or problem
end

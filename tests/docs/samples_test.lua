-- Runs the code in the README and the manual.
--
-- Each page gets an empty folder, with `examples` and `build` in it. Its blocks of each language
-- are joined into one script, and the scripts run in the order below. Each C block is a program.
-- A Lua block that begins `-- NAME.lua` is saved under that name too. Blocks marked `text` or
-- `console` are not run. PAGES=word picks pages.
local T = require "harness"
local tree = require "tree"

local BUILD = T.program:match("^(.*)/")
local RUNNERS = {
  { "lua", "viscopat", "lua" },
  { "sh", "bash -eu -o pipefail", "sh" },
  { "python", "/usr/bin/python3", "py" },
  { "octave", "octave --no-gui --no-history --norc --quiet", "m" },
}
local KNOWN = { c = true, text = true, console = true, json = true, [""] = true }
for _, runner in ipairs(RUNNERS) do KNOWN[runner[1]] = true end

-- Blank lines keep each line of code at its number in the page.
local function joined(blocks, language)
  local script, line = nil, 1
  for _, block in ipairs(blocks) do
    if block.language == language then
      script = (script or "") .. ("\n"):rep(block.line - line) .. block.code
      line = block.line + select(2, block.code:gsub("\n", ""))
    end
  end
  return script
end

local function run(folder, command)
  return tree.shell("cd %s && PATH=%s:$PATH && %s", folder, T.quote(BUILD), command)
end

local function run_c(folder, code)
  T.write(folder .. "/sample.c", code)
  local libraries = code:find("lua_State") and "-lviscopat-lua $VISCOPAT_LUA_LIBS" or "-lviscopat"
  run(folder, ("$VISCOPAT_CC -std=c11 -Wall -Wextra -Werror -I%s/src sample.c -Lbuild %s -lm" ..
    " -o sample && LD_LIBRARY_PATH=build ./sample"):format(T.quote(T.root), libraries))
end

-- A newcomer's first runs are resolved, get no notice, and print what the page shows. The last
-- digit of an error may differ with the libraries.
local FIRST_PAGES = { ["README.md"] = true, ["doc/tutorial.md"] = true }
local function check_first_page(blocks, output, notices)
  T.equal(notices:match("viscopat: [^\n]*"), nil)
  for _, block in ipairs(blocks) do
    for _, line in ipairs(block.language == "text" and tree.lines(block.code) or {}) do
      local shown = tonumber(line:match("^relative error (%S+)"))
      if shown then
        T.near(tonumber(output:match("relative error (%S+)")) / shown, 1, 0.2)
      else
        T.contains(output, line .. "\n")
      end
    end
  end
end

local function test_page(page)
  local blocks, folder = tree.blocks(page), page:gsub("%W", "_")
  tree.shell("mkdir %s && ln -s %s %s/build && cp -r %s/examples %s", folder, T.quote(BUILD),
    folder, T.quote(T.root), folder)
  for _, block in ipairs(blocks) do
    local name = block.language == "lua" and block.code:match("^%-%- ([%w_-]+%.lua)")
    if name then T.write(folder .. "/" .. name, block.code) end
    if not KNOWN[block.language] then
      T.test(page, function() error(("line %d: unknown language"):format(block.line)) end)
    end
  end
  for _, runner in ipairs(RUNNERS) do
    local language, command, ending = table.unpack(runner)
    local script = joined(blocks, language)
    if script then
      T.write(("%s/page.%s"):format(folder, ending), script)
      T.test(("%s: %s"):format(page, language), function()
        local output, notices = run(folder, ("%s page.%s"):format(command, ending))
        if FIRST_PAGES[page] and language == "lua" then
          check_first_page(blocks, output, notices)
        end
      end)
    end
  end
  for _, block in ipairs(blocks) do
    if block.language == "c" then
      T.test(("%s: C at line %d"):format(page, block.line), function()
        run_c(folder, block.code)
      end)
    end
  end
end

T.test("the README's script would get a notice on too coarse a grid", function()
  local script = tree.first_script():gsub("cells = 256", "cells = 40")
    :gsub("print%(sim:error.*", "")
  T.contains(select(3, T.viscopat("-e", script)), "not resolved")
end)

for _, page in ipairs(tree.pages()) do
  if page:find(os.getenv("PAGES") or "", 1, true) then test_page(page) end
end

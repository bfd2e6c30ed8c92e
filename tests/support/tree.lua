-- For tests that read the project's own files, or run shell commands.
local T = require "harness"

local tree = {}

-- Runs a line of shell in the scratch folder, and returns what it printed. It must succeed.
function tree.shell(format, ...)
  local line = select("#", ...) > 0 and format:format(...) or format
  local status, output, errors = T.execute("bash", "-euo", "pipefail", "-c", line)
  if status ~= 0 then
    error(("status %d from: %s\n%s%s"):format(status, line, output:sub(-2000),
      errors:sub(-3000)), 2)
  end
  return output, errors
end

function tree.lines(text)
  local lines = {}
  for line in text:gmatch("[^\n]+") do lines[#lines + 1] = line end
  return lines
end

-- The files below a folder of the checkout whose names match, as paths from the checkout.
function tree.files(folder, pattern)
  return tree.lines(tree.shell("cd %s && find %s -type f -name '%s' | sort", T.quote(T.root),
    folder, pattern))
end

function tree.read(path)
  return T.read(T.root .. "/" .. path)
end

function tree.pages()
  return { "README.md", table.unpack(tree.files("doc", "*.md")) }
end

-- A page's fenced blocks: { language=, line= (of the first line of code), code= }.
function tree.blocks(page)
  local blocks, open, number = {}, nil, 0
  for line in (tree.read(page) .. "\n"):gmatch("(.-)\n") do
    number = number + 1
    local indent, language = line:match("^(%s*)```(%S*)")
    if indent and open then
      open = nil
    elseif indent then
      open = { language = language, line = number + 1, code = "", indent = #indent }
      blocks[#blocks + 1] = open
    elseif open then
      open.code = open.code .. line:sub(open.indent + 1) .. "\n"
    end
  end
  assert(not open, page .. " has a block that is not closed")
  return blocks
end

function tree.first_script()
  for _, block in ipairs(tree.blocks("README.md")) do
    if block.language == "lua" then return block.code end
  end
  error("the README has no script")
end

-- Whether the program under test uses the libraries of the active conda environment.
function tree.in_conda()
  local prefix = os.getenv("CONDA_PREFIX")
  return prefix ~= nil and T.read("/proc/self/maps"):find(prefix .. "/lib/", 1, true) ~= nil
end

-- The tests that make builds of their own have nothing more to show under the sanitizers.
function tree.skip_if_sanitized(name)
  if os.getenv("VISCOPAT_SANITIZED") then
    print("skip " .. name)
    os.exit(0)
  end
end

return tree

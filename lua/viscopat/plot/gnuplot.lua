-- Runs gnuplot, and ffmpeg for movies. Both see only temporary files, so a picture's name never
-- reaches a shell or either program, and a failure leaves an earlier picture as it was.
local check = require "viscopat.check"
local host = require "viscopat.core.host"
local text = require "viscopat.plot.text"

local gnuplot = {}

local NOT_FOUND = 127 -- the shell's status for a missing program
local LONGEST_LINE = 200
local FRAMES = "-nostdin -v error -y -f image2pipe -c:v png -framerate %g -i %s"
local ENCODINGS = {
  gif = "-vf 'split[a][b];[a]palettegen[p];[b][p]paletteuse=dither=none' -f gif",
  mp4 = "-c:v libx264 -preset veryfast -crf 18 -pix_fmt yuv420p -movflags +faststart -f mp4",
}

---@param word string
---@return string
local function shell_word(word)
  return "'" .. word:gsub("'", [['\'']]) .. "'"
end

---@param command string
---@return integer status
---@return string messages
local function execute(command)
  local pipe = assert(io.popen("exec 2>&1 </dev/null; " .. command))
  local messages = pipe:read("a") or ""
  local _, how, code = pipe:close()
  return how == "signal" and 128 + code or code, (messages:gsub("^%s+", ""):gsub("%s+$", ""))
end

---@param program string
---@return boolean
function gnuplot.installed(program)
  return execute("command -v " .. program) == 0
end

---@param program string
---@param arguments string
local function run(program, arguments)
  local status, messages = execute(("exec %s %s"):format(program, arguments))
  if status ~= 0 then
    check.fail("%s %s (status %d): %s", program,
      status == NOT_FOUND and "did not start" or "failed", status, messages:sub(-600))
  end
end

---A temporary file, open for writing, which is removed when its variable is closed.
---@return { path: string, file: file* }
function gnuplot.temporary()
  local path = host.temporary()
  local file = assert(io.open(path, "wb"))
  return setmetatable({ path = path, file = file }, { __close = function()
    file:close()
    os.remove(path)
  end })
end

---The command that makes a pixel of the layout, a unit of font size and a line width of 1 all
---1/96 inch, whatever the format.
---@param format string
---@param width number
---@param height number
---@param options { dpi: number, fps: number? }
---@return string
local function terminal(format, width, height, options)
  local scale = options.dpi / 96
  local pixels = ("size %d,%d"):format(2 * math.ceil(width * scale / 2), -- H.264 needs even sides
    2 * math.ceil(height * scale / 2))
  local words = {
    png = ("pngcairo %s fontscale %g linewidth %g pointscale %g dashlength 2"):format(pixels,
      0.75 * scale, scale, 1.2 * scale),
    gif = ("gif truecolor animate delay %d %s fontscale %g linewidth %g"):format(
      math.floor(100 / (options.fps or 1) + 0.5), pixels, 0.75 * scale, scale),
    pdf = ("pdfcairo size %g,%g fontscale 0.5625 linewidth 1.5 pointscale 0.9 dashlength 2")
      :format(width / 96, height / 96),
    svg = ("svg size %d,%d dashlength 1.3"):format(math.ceil(width), math.ceil(height)),
  }
  return ('set terminal %s enhanced rounded background "white" font "DejaVu Sans,13"'):format(
    words[format])
end

---Continues long lines with backslashes. gnuplot 6.0.5 takes a line of over 1024 bytes for two.
---@param commands string
---@return string
local function fold(commands)
  if #commands <= LONGEST_LINE then return commands end
  return (commands:gsub("[^\n]+", function(line)
    if #line <= LONGEST_LINE then return nil end
    local pieces = {}
    for at = 1, #line, LONGEST_LINE do pieces[#pieces + 1] = line:sub(at, at + LONGEST_LINE - 1) end
    return table.concat(pieces, "\\\n")
  end))
end

---@class Script gnuplot's commands, and the images that they draw
---@field write fun(format: string, ...: any) adds a command
---@field image fun(values: number[]): string stores values, and returns the words that read them

---Has `draw` write its pages, and runs gnuplot on them.
---@param format "png"|"svg"|"pdf"|"gif"
---@param page { width: number, height: number, draw: fun(script: Script) }
---@param options { dpi: number, fps: number? }
---@param output string a temporary file
function gnuplot.render(format, page, options, output)
  local commands <close> = gnuplot.temporary()
  local images <close> = gnuplot.temporary()
  local script = {}
  ---@param done any
  ---@param message? string
  local function written(done, message)
    if not done then check.fail("cannot write gnuplot's input: %s", message) end
  end
  script.write = function(command, ...)
    written(commands.file:write(fold(command:format(...)), "\n"))
  end
  script.image = function(values)
    local start = images.file:seek()
    for first = 1, #values, 200 do
      local last = math.min(first + 199, #values)
      written(images.file:write(("f"):rep(last - first + 1):pack(table.unpack(values, first,
        last))))
    end
    return ("%s binary skip=%d"):format(text.quote(images.path), start)
  end
  script.write("set encoding utf8\n%s", terminal(format, page.width, page.height, options))
  page.draw(script)
  written(commands.file:flush())
  written(images.file:flush())
  run("gnuplot", ("--default-settings %s >%s"):format(shell_word(commands.path),
    shell_word(output)))
end

---Encodes a file of PNG pictures, one after another, as a movie.
---@param format "gif"|"mp4"
---@param frames string
---@param fps number
---@param output string a temporary file
function gnuplot.encode(format, frames, fps, output)
  run("ffmpeg", ("%s %s %s"):format(FRAMES:format(fps, shell_word(frames)), ENCODINGS[format],
    shell_word(output)))
end

return gnuplot

-- Runs the ```lua blocks of each page in order, as one script in a scratch folder, with `uesa`
-- loaded and the example tables at hand. A ```text block straight after one is its output. A page's
-- ```c blocks must compile.
local dialect = require "spec.support.dialect"
local files = require "spec.parse.files"
local lu = require "luaunit"
local process = require "spec.host.process"

local test = {}
local END_OF_BLOCK, PRELUDE = "\f", process.quote 'uesa = require "uesa"'

-- Returns the fenced blocks, each with its language, first line, text and any output.
local function read_blocks(path)
  local blocks, open, previous, number = {}, nil, nil, 0
  for line in io.lines(path) do
    number = number + 1
    local indent, language = line:match("^(%s*)```(%S*)")
    if open and language then
      if previous and open.language == "text" then previous.output = open.text end
      blocks[#blocks + 1], previous, open = open, open, nil
    elseif open then
      open.text = open.text .. line:sub(open.indent + 1) .. "\n"
    elseif language then
      open = { language = language, line = number + 1, indent = #indent, text = "" }
    elseif line:find("%S") then
      previous = nil
    end
  end
  assert(not open, path .. " leaves a block open")
  return blocks
end

-- Returns the blocks of one language, and their source, in which each line keeps its number.
local function gather(blocks, language, ending)
  local chosen, source = {}, ""
  for _, block in ipairs(blocks) do
    if block.language == language then
      local lines = select(2, source:gsub("\n", ""))
      source = source .. ("\n"):rep(block.line - 1 - lines) .. block.text .. ending
      chosen[#chosen + 1] = block
    end
  end
  return chosen, source
end

local function comparable(text)
  return dialect.numerals((text:gsub("%d[%d.e+-]* s%)", "... s)")))
end

local function check_lua(path, blocks, folder)
  local chosen, source = gather(blocks, "lua", ("io.stdout:write(%q);"):format(END_OF_BLOCK))
  files.write(folder .. "/page.lua", source)
  process.output(("mkdir -p %s/examples && cp examples/*.csv %s/examples"):format(folder, folder))
  local printed = process.output(("cd %s && { %s -e %s page.lua > printed && cat printed; }"
    .. " 2> errors || { cat errors; false; }"):format(folder, process.lua, PRELUDE))
  local next_output = printed:gmatch("(.-)" .. END_OF_BLOCK)
  for _, block in ipairs(chosen) do
    local place = ("%s:%d"):format(path, block.line)
    local output = assert(next_output(), place .. " did not finish")
    if block.output then
      lu.assertEquals(comparable(output), comparable(block.output), place)
    end
  end
end

local function check_c(blocks, folder)
  local chosen, source = gather(blocks, "c", "")
  if #chosen == 0 then return end
  files.write(folder .. "/page.c", source)
  process.output("${CC:-cc} -std=c11 -Wall -Wextra -Wno-unused -Werror -fsyntax-only -Isrc "
    .. '-I"${LUA_INCDIR:-/usr/include/lua5.4}" ' .. folder .. "/page.c")
end

local function check_page(path)
  local folder = files.temporary_folder()
  local blocks = read_blocks(path)
  check_lua(path, blocks, folder.path)
  check_c(blocks, folder.path)
end

for path in process.output("echo README.md; find docs -name '*.md'"):gmatch("[^\n]+") do
  test[path] = function() check_page(path) end
end

function test.the_checks_can_fail()
  local folder = files.temporary_folder()
  local function passes(page)
    files.write(folder.path .. "/page.md", page)
    return (pcall(check_page, folder.path .. "/page.md"))
  end
  local page = "```lua\nlocal a = 1\n```\n\n```lua\nprint(a, '(2e-05 s)')\n```\n```text\n%s\n```\n"
  lu.assertTrue(passes(page:format("1\t(0.3 s)")))
  lu.assertFalse(passes(page:format("2\t(0.3 s)")))
  lu.assertFalse(passes("```lua\nerror()\n```\n"))
  lu.assertFalse(passes("```c\nint f(void) { return g(); }\n```\n"))
end

return test

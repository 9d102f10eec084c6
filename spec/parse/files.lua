-- Makes the files that tests and fuzzers read.
local dialect = require "spec.support.dialect"

local files = { BOM = "\239\187\191" } -- the byte order mark

function files.write(path, bytes)
  local file = assert(io.open(path, "wb"))
  assert(file:write(bytes))
  assert(file:close())
end

function files.read(path)
  local file = assert(io.open(path, "rb"))
  local bytes = file:read("*a")
  file:close()
  return bytes
end

local scratch

-- Windows's own temporary names are in the root of the drive.
local TEMPORARY, SEPARATOR, REMOVE = "", "/", "rm -r "
if dialect.IS_WINDOWS then
  TEMPORARY, SEPARATOR, REMOVE = os.getenv("TEMP"), "\\", "rmdir /s /q "
end

local function make_folder(path)
  local status = os.execute("mkdir " .. path)
  assert(status == true or status == 0)
  return path
end

-- Temporary files share a folder, which is removed when the Lua state closes.
local function new_path()
  if not scratch then
    local path = TEMPORARY .. os.tmpname():gsub("%.$", "")
    os.remove(path)
    scratch = { path = make_folder(path), count = 0 }
    scratch.remover = dialect.finalizer(function() os.execute(REMOVE .. path) end)
  end
  scratch.count = scratch.count + 1
  return scratch.path .. SEPARATOR .. scratch.count
end

function files.temporary(bytes)
  local file = { path = new_path() }
  files.write(file.path, bytes)
  return file
end

function files.temporary_folder() return { path = make_folder(new_path()) } end

-- Converts UTF-8; `order` is "<" or ">".
function files.utf16(text, order)
  local function unit(code)
    local bytes = string.char(math.floor(code / 256), code % 256)
    return order == ">" and bytes or bytes:reverse()
  end
  return (text:gsub(".[\128-\191]*", function(character)
    local code = character:byte() % ({ 128, 32, 16, 8 })[#character]
    for k = 2, #character do code = code * 64 + character:byte(k) % 64 end
    if code < 0x10000 then return unit(code) end
    return unit(0xD800 + math.floor((code - 0x10000) / 0x400)) .. unit(0xDC00 + code % 0x400)
  end))
end

return files

-- Makes the files that tests and fuzzers read.
local files = {}

function files.write(path, bytes)
  local file <close> = assert(io.open(path, "wb"))
  assert(file:write(bytes))
end

-- Returns a file that is removed when the variable that holds it is closed.
function files.temporary(bytes)
  local file = { path = os.tmpname() }
  files.write(file.path, bytes)
  return setmetatable(file, { __close = function() os.remove(file.path) end })
end

function files.temporary_folder()
  local path = os.tmpname()
  assert(os.remove(path) and os.execute("mkdir " .. path))
  return setmetatable({ path = path }, { __close = function() os.execute("rm -r " .. path) end })
end

-- Converts UTF-8; `order` is "<" or ">".
function files.utf16(text, order)
  return (text:gsub(utf8.charpattern, function(character)
    local code = utf8.codepoint(character)
    if code < 0x10000 then return string.pack(order .. "I2", code) end
    return string.pack(order .. "I2I2", 0xD800 + (code - 0x10000 >> 10), 0xDC00 + (code & 0x3FF))
  end))
end

return files

#include "system/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>

static bool fail_with(int error) {
  errno = error;
  return false;
}

#ifdef _WIN32
#include <io.h>
#include <windows.h>

enum { LONGEST_PATH = 4096 }; // as on Linux

// What is not UTF-8 is taken to be in the system's code page, as Lua's `arg` is.
static bool widen(const char *path, wchar_t wide[LONGEST_PATH]) {
  return MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, path, -1, wide, LONGEST_PATH) ||
         (GetLastError() == ERROR_NO_UNICODE_TRANSLATION &&
          MultiByteToWideChar(CP_ACP, 0, path, -1, wide, LONGEST_PATH)) ||
         fail_with(ENAMETOOLONG);
}

static bool is_directory(const wchar_t *path) {
  DWORD attributes = GetFileAttributesW(path);
  return attributes != INVALID_FILE_ATTRIBUTES && attributes & FILE_ATTRIBUTE_DIRECTORY;
}

bool file_open(file *f, const char *path) {
  wchar_t wide[LONGEST_PATH];
  if (!widen(path, wide))
    return false;
  if (is_directory(wide))
    return fail_with(EISDIR);
  *f = (file){.descriptor = _wopen(wide, _O_RDONLY | _O_BINARY | _O_NOINHERIT)};
  if (f->descriptor < 0)
    return false;
  HANDLE handle = (HANDLE)_get_osfhandle(f->descriptor);
  LARGE_INTEGER size = {.QuadPart = 0};
  f->is_regular = GetFileType(handle) == FILE_TYPE_DISK && GetFileSizeEx(handle, &size);
  f->size = (uint64_t)size.QuadPart;
  return true;
}

ptrdiff_t file_read(int descriptor, char *buffer, size_t room) {
  return _read(descriptor, buffer, (unsigned)room);
}

bool file_rewind(int descriptor) { return _lseeki64(descriptor, 0, SEEK_SET) == 0; }
void file_close(int descriptor) { _close(descriptor); }

// Only a console that takes escape sequences counts, and whether it does is the host's setting.
bool stderr_is_terminal(void) {
  DWORD mode = 0;
  return GetConsoleMode(GetStdHandle(STD_ERROR_HANDLE), &mode) &&
         mode & ENABLE_VIRTUAL_TERMINAL_PROCESSING;
}

uint64_t physical_memory(void) {
  MEMORYSTATUSEX status = {.dwLength = sizeof status};
  return GlobalMemoryStatusEx(&status) ? status.ullTotalPhys : 0;
}

#else
#include <unistd.h>

bool file_open(file *f, const char *path) {
  // Without O_NONBLOCK, opening a named pipe would wait for a writer.
  int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
  if (descriptor < 0)
    return false;
  struct stat facts = {0};
  int error = fstat(descriptor, &facts) != 0 ? errno : S_ISDIR(facts.st_mode) ? EISDIR : 0;
  if (error) {
    close(descriptor);
    return fail_with(error);
  }
  *f = (file){descriptor, S_ISREG(facts.st_mode), (uint64_t)facts.st_size};
  return true;
}

ptrdiff_t file_read(int descriptor, char *buffer, size_t room) {
  ssize_t got;
  do
    got = read(descriptor, buffer, room);
  while (got < 0 && errno == EINTR);
  return got;
}

bool file_rewind(int descriptor) { return lseek(descriptor, 0, SEEK_SET) == 0; }
void file_close(int descriptor) { close(descriptor); }

bool stderr_is_terminal(void) { return isatty(STDERR_FILENO); }

uint64_t physical_memory(void) {
  long pages = sysconf(_SC_PHYS_PAGES), page = sysconf(_SC_PAGESIZE);
  return pages > 0 && page > 0 ? (uint64_t)pages * (uint64_t)page : 0;
}

#endif

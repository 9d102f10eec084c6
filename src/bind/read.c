// uesa.read: its options, and what it returns.
#include "bind/array.h"
#include "bind/matrix.h"
#include "bind/module.h"
#include "linalg/vector.h"
#include "parse/file.h"
#include "parse/libsvm.h"

#include <string.h>

enum { PATH = 1, OPTIONS };

static const char *const format_names[] = {[LIBSVM] = "libsvm", [CSV] = "csv"};

static file_format format_field(lua_State *L) {
  if (!push_field(L, OPTIONS, "format"))
    return UNKNOWN_FORMAT;
  for (file_format format = LIBSVM; format <= CSV; format++) {
    lua_pushstring(L, format_names[format]);
    bool named = lua_rawequal(L, -1, -2);
    lua_pop(L, 1 + named);
    if (named)
      return format;
  }
  fail(L, "format must be \"libsvm\" or \"csv\", got %s", describe(L, -1));
}

static choice choice_field(lua_State *L, const char *name) {
  if (!push_field(L, OPTIONS, name))
    return DETECT;
  bool yes = check_boolean(L, -1, name);
  lua_pop(L, 1);
  return yes ? YES : NO;
}

// Returns a field that is one of the characters `allowed`, which `listed` spells out, or 0.
static char character_field(lua_State *L, const char *name, const char *allowed,
                            const char *listed) {
  if (!push_field(L, OPTIONS, name))
    return 0;
  const char *text = lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : "";
  char character = *text;
  if (!character || lua_rawlen(L, -1) != 1 || !strchr(allowed, character))
    fail(L, "%s must be %s, got %s", name, listed, describe(L, -1));
  lua_pop(L, 1);
  return character;
}

// Pops the name or number of a column.
static column pop_column(arena *temporary, const char *name) {
  lua_State *L = temporary->L;
  column popped = {0};
  if (lua_type(L, -1) == LUA_TSTRING) {
    size_t length = lua_rawlen(L, -1);
    char *copy = memcpy(arena_new(temporary, length, 1), lua_tostring(L, -1), length);
    popped.name = (span){copy, copy + length};
  } else if (lua_type(L, -1) == LUA_TNUMBER) {
    popped.number = check_count(L, -1, name, 1, MAX_DIMENSION);
  } else {
    fail(L, "%s must be the name or number of a column, got %s", name, describe(L, -1));
  }
  lua_pop(L, 1);
  return popped;
}

// Returns the length of the table on top, which must have no other keys.
static size_t check_list(lua_State *L, const char *name) {
  size_t keys = 0;
  for (lua_pushnil(L); lua_next(L, -2); lua_pop(L, 1))
    keys++;
  if (keys != lua_rawlen(L, -1))
    fail(L, "%s must be a list without gaps or named fields, as in { \"Id\", 3 }", name);
  return keys;
}

static void pop_ignored(arena *temporary, read_options *options) {
  lua_State *L = temporary->L;
  bool listed = lua_istable(L, -1);
  size_t count = listed ? check_list(L, "ignore") : 1;
  column *ignore = arena_new(temporary, count, sizeof *ignore);
  for (size_t k = 0; k < count; k++) {
    if (listed)
      lua_rawgeti(L, -1, (lua_Integer)k + 1);
    ignore[k] = pop_column(temporary, listed ? "each entry of ignore" : "ignore");
  }
  lua_pop(L, listed);
  options->ignore = ignore;
  options->ignore_count = count;
}

static read_options check_options(arena *temporary) {
  static const char *const fields[] = {"format", "cols",        "zero_based", "label",
                                       "ignore", "delimiter",   "decimal",    "header",
                                       "skip",   "text_labels", NULL};
  lua_State *L = temporary->L;
  read_options options = {0};
  if (lua_isnil(L, OPTIONS))
    return options;
  if (!lua_istable(L, OPTIONS))
    fail(L, "the options of uesa.read must be a table, got %s", describe(L, OPTIONS));
  check_fields(L, OPTIONS, "uesa.read", fields);
  options.format = format_field(L);
  options.cols = count_field(L, OPTIONS, "cols", 1, MAX_DIMENSION, 0);
  options.zero_based = choice_field(L, "zero_based");
  options.header = choice_field(L, "header");
  options.text_labels = boolean_field(L, OPTIONS, "text_labels", false);
  options.delimiter =
      character_field(L, "delimiter", ",;\t |", "\",\", \";\", \"\\t\", \" \" or \"|\"");
  options.decimal = character_field(L, "decimal", ".,", "\".\" or \",\"");
  size_t skip = count_field(L, OPTIONS, "skip", 0, MAX_DIMENSION, SIZE_MAX);
  options.skip_given = skip != SIZE_MAX;
  options.skip = options.skip_given ? skip : 0;
  if (push_field(L, OPTIONS, "label"))
    options.label = pop_column(temporary, "label");
  if (push_field(L, OPTIONS, "ignore"))
    pop_ignored(temporary, &options);
  return options;
}

static void push_span(lua_State *L, span s) { lua_pushlstring(L, s.start, span_length(s)); }

// Pushes its name, or its number in a file without a header.
static void push_column(lua_State *L, column c) {
  if (c.name.start)
    push_span(L, c.name);
  else
    lua_pushinteger(L, (lua_Integer)c.number);
}

// The functions from here to push_info set fields of the table on top.
static void set_columns(lua_State *L, const char *field, const column *columns, size_t count) {
  lua_createtable(L, (int)count, 0);
  for (size_t k = 0; k < count; k++) {
    push_column(L, columns[k]);
    lua_rawseti(L, -2, (lua_Integer)k + 1);
  }
  lua_setfield(L, -2, field);
}

static void set_classes(lua_State *L, const dataset *data) {
  lua_createtable(L, (int)data->class_count, 0);
  for (size_t k = 0; k < data->class_count; k++) {
    push_span(L, data->classes[k]);
    lua_rawseti(L, -2, (lua_Integer)k + 1);
  }
  lua_setfield(L, -2, "classes");
}

static void set_skipped(lua_State *L, span text) {
  lua_newtable(L);
  for (lua_Integer count = 0; text.start < text.end;) {
    span line = take_line(&text);
    if (skip_blanks(line.start) < line.end) {
      push_span(L, line);
      lua_rawseti(L, -2, ++count);
    }
  }
  lua_setfield(L, -2, "skipped");
}

static void set_csv_info(lua_State *L, const dataset *data) {
  lua_pushlstring(L, &data->delimiter, 1);
  lua_setfield(L, -2, "delimiter");
  lua_pushstring(L, data->decimal == ',' ? "," : ".");
  lua_setfield(L, -2, "decimal");
  push_column(L, data->label);
  lua_setfield(L, -2, "label");
  if (data->label.name.start)
    set_columns(L, "columns", data->columns, data->A.cols);
  set_columns(L, "ignored", data->ignored, data->ignored_count);
  if (data->classes)
    set_classes(L, data);
}

static void set_libsvm_info(lua_State *L, const dataset *data) {
  lua_pushboolean(L, data->zero_based);
  lua_setfield(L, -2, "zero_based");
  if (data->qid) {
    push_array(L, false, data->A.rows, data->qid);
    lua_setfield(L, -2, "qid");
  }
}

static void push_info(lua_State *L, const dataset *data) {
  lua_newtable(L);
  lua_pushstring(L, format_names[data->format]);
  lua_setfield(L, -2, "format");
  lua_pushstring(L, data->encoding);
  lua_setfield(L, -2, "encoding");
  set_skipped(L, data->skipped);
  if (data->format == CSV)
    set_csv_info(L, data);
  else
    set_libsvm_info(L, data);
}

static int return_refusal(lua_State *L, const char *path, const refusal *why) {
  lua_pushnil(L);
  if (why->line > 0)
    lua_pushfstring(L, "%s:%I: %s", path, (lua_Integer)why->line, why->cause);
  else
    lua_pushfstring(L, "%s: %s", path, why->cause);
  return 2;
}

static int read_file(lua_State *L) {
  check_dot_call(L, "uesa.read");
  if (lua_type(L, PATH) != LUA_TSTRING)
    fail(L, "uesa.read takes the path of a file, got %s", describe(L, PATH));
  lua_settop(L, OPTIONS);
  const char *path = lua_tostring(L, PATH);
  arena temporary = arena_push(L), storage = arena_push(L);
  reading r = {.options = check_options(&temporary),
               .storage = &storage.memory,
               .scratch = &temporary.memory};
  if (strlen(path) != lua_rawlen(L, PATH))
    return return_refusal(L, path, &(refusal){.cause = "the path goes on after a NUL byte"});
  span bytes;
  bool parsed = load_file(path, &bytes, r.scratch, &r.why) && parse_dataset(&r, bytes);
  arena_check(&temporary);
  arena_check(&storage);
  if (!parsed)
    return return_refusal(L, path, &r.why);
  if (is_better_dense(&r.data.A)) {
    storage = arena_push(L); // so that the sparse arrays go with the temporaries
    make_dense(&r.data.A, &storage.memory);
  }
  push_matrix(&storage, &r.data.A);
  push_array(L, false, r.data.A.rows, r.data.y);
  push_info(L, &r.data);
  return 3;
}

void open_read(lua_State *L) {
  lua_pushcfunction(L, read_file);
  lua_setfield(L, -2, "read");
}

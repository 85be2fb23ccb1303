/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The NetCDF library for (refmap io netcdf).  Values cross as f64vectors, or as bytevectors for
 * text; a failure is thrown as (netcdf-error MESSAGE). */

#include "io/classic.h"
#include "io/digest.h"

#include <libguile.h>
#include <netcdf.h>
#include <string.h>

void refmap_init_netcdf(void);

enum { MOST_DIMENSIONS = 32, SMALLEST_BLOCK = 256, LARGEST_BLOCK = 64 * 1024 };

static void check(int status)
{
    /* Floats are the only narrow type that refmap writes doubles to unchecked. */
    const char *cause =
        status == NC_ERANGE ? "a value is too large for single precision" : nc_strerror(status);
    if (status != NC_NOERR)
        scm_throw(scm_from_utf8_symbol("netcdf-error"), scm_list_1(scm_from_locale_string(cause)));
}

/* A copy of STRING that the collector frees, so that no error can leak it. */
static const char *utf8(SCM string)
{
    SCM bytes = scm_string_to_utf8(string);
    const size_t length = SCM_BYTEVECTOR_LENGTH(bytes);
    char *copy = scm_gc_malloc_pointerless(length + 1, "NetCDF name");
    memcpy(copy, SCM_BYTEVECTOR_CONTENTS(bytes), length);
    copy[length] = '\0';
    scm_remember_upto_here_1(bytes);
    return copy;
}

static SCM from_utf8(const char *text)
{
    return scm_from_stringn(text, strlen(text), "UTF-8", SCM_FAILED_CONVERSION_QUESTION_MARK);
}

static SCM make_buffer(nc_type type, size_t count)
{
    return type == NC_CHAR ? scm_c_make_bytevector(count)
                           : scm_make_f64vector(scm_from_size_t(count), SCM_UNDEFINED);
}

static void *contents(SCM buffer)
{
    SCM_ASSERT_TYPE(scm_is_bytevector(buffer), buffer, 0, "netcdf", "bytevector");
    return SCM_BYTEVECTOR_CONTENTS(buffer);
}

static size_t doubles_in(SCM buffer)
{
    return scm_c_bytevector_length(buffer) / sizeof(double);
}

/* The types of the classic formats, as CDL names them. */
static const char *const type_names[] = {
    [NC_BYTE] = "byte", [NC_CHAR] = "char",   [NC_SHORT] = "short",
    [NC_INT] = "int",   [NC_FLOAT] = "float", [NC_DOUBLE] = "double",
};

static nc_type to_type(SCM symbol)
{
    const char *name = utf8(scm_symbol_to_string(symbol));
    for (nc_type type = NC_BYTE; type <= NC_DOUBLE; type++)
        if (strcmp(name, type_names[type]) == 0)
            return type;
    return NC_NAT;
}

static SCM create_file(SCM file, SCM large)
{
    int id, old_mode;
    size_t block = LARGEST_BLOCK;
    check(nc__create(utf8(file), scm_is_true(large) ? NC_64BIT_DATA : NC_64BIT_OFFSET, 0, &block,
                     &id));
    check(nc_set_fill(id, NC_NOFILL, &old_mode));
    return scm_from_int(id);
}

static SCM open_to_read(SCM file)
{
    int id;
    check(nc_open(utf8(file), NC_NOWRITE, &id));
    return scm_from_int(id);
}

/* A new record must reach the file before the header counts it.  NC_SHARE would count it first.
 * And the library buffers two blocks, which it writes in one go: they must not span the file. */
static SCM open_to_append(SCM file, SCM file_size)
{
    int id, old_mode;
    size_t block = LARGEST_BLOCK;
    while (block > SMALLEST_BLOCK && 4 * block > scm_to_size_t(file_size))
        block /= 2;
    check(nc__open(utf8(file), NC_WRITE, &block, &id));
    check(nc_set_fill(id, NC_NOFILL, &old_mode));
    return scm_from_int(id);
}

/* Closing does not report a failure to write what was buffered, so that comes first. */
static SCM finish_file(SCM id)
{
    check(nc_sync(scm_to_int(id)));
    nc_close(scm_to_int(id));
    return SCM_UNSPECIFIED;
}

/* Unlike nc_close, this frees a file that cannot be written. */
static SCM abandon_file(SCM id)
{
    nc_abort(scm_to_int(id));
    return SCM_UNSPECIFIED;
}

static SCM least_size(SCM id)
{
    double bytes;
    check(classic_least_size(scm_to_int(id), &bytes));
    return scm_inexact_to_exact(scm_from_double(bytes));
}

static SCM define_dimension(SCM id, SCM name, SCM length)
{
    int dimension;
    check(nc_def_dim(scm_to_int(id), utf8(name),
                     scm_is_true(length) ? scm_to_size_t(length) : NC_UNLIMITED, &dimension));
    return SCM_UNSPECIFIED;
}

static SCM define_variable(SCM id, SCM name, SCM type, SCM dimension_names)
{
    int rank = 0, dimensions[MOST_DIMENSIONS], variable;
    for (SCM rest = dimension_names; scm_is_pair(rest); rest = scm_cdr(rest))
        check(rank == MOST_DIMENSIONS
                  ? NC_EMAXDIMS
                  : nc_inq_dimid(scm_to_int(id), utf8(scm_car(rest)), &dimensions[rank++]));
    check(nc_def_var(scm_to_int(id), utf8(name), to_type(type), rank, dimensions, &variable));
    return SCM_UNSPECIFIED;
}

static SCM end_definitions(SCM id)
{
    check(nc_enddef(scm_to_int(id)));
    return SCM_UNSPECIFIED;
}

/* The variable called NAME, or the file itself for #f. */
static int variable_id(int id, SCM name)
{
    int variable = NC_GLOBAL;
    if (scm_is_true(name))
        check(nc_inq_varid(id, utf8(name), &variable));
    return variable;
}

static SCM put_attribute(SCM file, SCM owner, SCM name, SCM type_name, SCM values)
{
    const int id = scm_to_int(file), variable = variable_id(id, owner);
    const nc_type type = to_type(type_name);
    const void *data = contents(values);
    check(type == NC_CHAR || type == NC_BYTE
              ? nc_put_att(id, variable, utf8(name), type, SCM_BYTEVECTOR_LENGTH(values), data)
              : nc_put_att_double(id, variable, utf8(name), type, doubles_in(values), data));
    scm_remember_upto_here_1(values);
    return SCM_UNSPECIFIED;
}

/* (TYPE . VALUES) of the attribute NAME, or #f for a type that refmap never writes. */
static SCM attribute(int id, int variable, const char *name)
{
    nc_type type;
    size_t length;
    check(nc_inq_att(id, variable, name, &type, &length));
    if (type == NC_STRING && length == 1) {
        char *text;
        check(nc_get_att_string(id, variable, name, &text));
        SCM bytes = scm_string_to_utf8(from_utf8(text ? text : ""));
        nc_free_string(1, &text);
        return scm_cons(scm_from_utf8_symbol("char"), bytes);
    }
    if (type >= NC_STRING)
        return SCM_BOOL_F;
    const int raw = type == NC_CHAR || type == NC_BYTE;
    SCM values = make_buffer(raw ? NC_CHAR : type, length);
    check(raw ? nc_get_att(id, variable, name, contents(values))
              : nc_get_att_double(id, variable, name, contents(values)));
    return scm_cons(scm_from_utf8_symbol(type == NC_CHAR                         ? "char"
                                         : type == NC_BYTE                       ? "byte"
                                         : type == NC_FLOAT || type == NC_DOUBLE ? "double"
                                                                                 : "int"),
                    values);
}

static SCM attributes(SCM file, SCM owner)
{
    const int id = scm_to_int(file), variable = variable_id(id, owner);
    int count;
    check(nc_inq_varnatts(id, variable, &count));
    SCM list = SCM_EOL;
    while (count-- > 0) {
        char name[NC_MAX_NAME + 1];
        check(nc_inq_attname(id, variable, count, name));
        SCM value = attribute(id, variable, name);
        if (scm_is_true(value))
            list = scm_acons(from_utf8(name), value, list);
    }
    return list;
}

static SCM variable_names(SCM file)
{
    int count;
    check(nc_inq_nvars(scm_to_int(file), &count));
    SCM list = SCM_EOL;
    while (count-- > 0) {
        char name[NC_MAX_NAME + 1];
        check(nc_inq_varname(scm_to_int(file), count, name));
        list = scm_cons(from_utf8(name), list);
    }
    return list;
}

typedef struct {
    int id, variable, rank, dimensions[MOST_DIMENSIONS];
    nc_type type;
} Variable;

static Variable find_variable(SCM file, SCM name)
{
    Variable found = {.id = scm_to_int(file)};
    found.variable = variable_id(found.id, name);
    check(nc_inq_var(found.id, found.variable, NULL, &found.type, &found.rank, NULL, NULL));
    check(found.rank > MOST_DIMENSIONS
              ? NC_EMAXDIMS
              : nc_inq_vardimid(found.id, found.variable, found.dimensions));
    return found;
}

static SCM variable_type(SCM file, SCM name)
{
    const nc_type type = find_variable(file, name).type;
    return type >= NC_BYTE && type <= NC_DOUBLE ? scm_from_utf8_symbol(type_names[type])
                                                : SCM_BOOL_F;
}

static SCM variable_dimensions(SCM file, SCM name)
{
    const Variable variable = find_variable(file, name);
    SCM list = SCM_EOL;
    for (int i = variable.rank - 1; i >= 0; i--) {
        char dimension[NC_MAX_NAME + 1];
        size_t length;
        check(nc_inq_dim(variable.id, variable.dimensions[i], dimension, &length));
        list = scm_acons(from_utf8(dimension), scm_from_size_t(length), list);
    }
    return list;
}

typedef struct {
    size_t start[MOST_DIMENSIONS], count[MOST_DIMENSIONS], size;
} Hyperslab;

static Hyperslab to_hyperslab(const Variable *variable, SCM start, SCM count)
{
    Hyperslab hyperslab = {0};
    SCM size = SCM_INUM1;
    for (int i = 0; i < variable->rank; i++, start = scm_cdr(start), count = scm_cdr(count)) {
        hyperslab.start[i] = scm_to_size_t(scm_car(start));
        hyperslab.count[i] = scm_to_size_t(scm_car(count));
        size = scm_product(size, scm_car(count));
    }
    hyperslab.size = scm_to_size_t(size);
    return hyperslab;
}

static SCM read_slab(SCM file, SCM name, SCM start, SCM count)
{
    const Variable v = find_variable(file, name);
    const Hyperslab hyperslab = to_hyperslab(&v, start, count);
    SCM values = make_buffer(v.type, hyperslab.size);
    if (hyperslab.size > 0)
        check(v.type == NC_CHAR ? nc_get_vara_text(v.id, v.variable, hyperslab.start,
                                                   hyperslab.count, contents(values))
                                : nc_get_vara_double(v.id, v.variable, hyperslab.start,
                                                     hyperslab.count, contents(values)));
    return values;
}

static SCM write_slab(SCM file, SCM name, SCM start, SCM count, SCM values)
{
    const Variable v = find_variable(file, name);
    const Hyperslab hyperslab = to_hyperslab(&v, start, count);
    const void *data = contents(values);
    if (hyperslab.size != (v.type == NC_CHAR ? SCM_BYTEVECTOR_LENGTH(values) : doubles_in(values)))
        check(NC_EEDGE);
    if (hyperslab.size > 0)
        check(v.type == NC_CHAR
                  ? nc_put_vara_text(v.id, v.variable, hyperslab.start, hyperslab.count, data)
                  : nc_put_vara_double(v.id, v.variable, hyperslab.start, hyperslab.count, data));
    scm_remember_upto_here_1(values);
    return SCM_UNSPECIFIED;
}

static SCM extend_digest(SCM digest, SCM values)
{
    const uint64_t before = scm_to_uint64(digest);
    const void *data = contents(values);
    const uint64_t after = scm_is_true(scm_f64vector_p(values))
                               ? digest_doubles(before, data, doubles_in(values))
                               : digest_bytes(before, data, SCM_BYTEVECTOR_LENGTH(values));
    scm_remember_upto_here_1(values);
    return scm_from_uint64(after);
}

void refmap_init_netcdf(void)
{
    scm_c_define_gsubr("%create", 2, 0, 0, (scm_t_subr)create_file);
    scm_c_define_gsubr("%open-to-read", 1, 0, 0, (scm_t_subr)open_to_read);
    scm_c_define_gsubr("%open-to-append", 2, 0, 0, (scm_t_subr)open_to_append);
    scm_c_define_gsubr("%finish", 1, 0, 0, (scm_t_subr)finish_file);
    scm_c_define_gsubr("%abandon", 1, 0, 0, (scm_t_subr)abandon_file);
    scm_c_define_gsubr("%least-size", 1, 0, 0, (scm_t_subr)least_size);
    scm_c_define_gsubr("%define-dimension", 3, 0, 0, (scm_t_subr)define_dimension);
    scm_c_define_gsubr("%define-variable", 4, 0, 0, (scm_t_subr)define_variable);
    scm_c_define_gsubr("%end-definitions", 1, 0, 0, (scm_t_subr)end_definitions);
    scm_c_define_gsubr("%put-attribute", 5, 0, 0, (scm_t_subr)put_attribute);
    scm_c_define_gsubr("%attributes", 2, 0, 0, (scm_t_subr)attributes);
    scm_c_define_gsubr("%variables", 1, 0, 0, (scm_t_subr)variable_names);
    scm_c_define_gsubr("%type", 2, 0, 0, (scm_t_subr)variable_type);
    scm_c_define_gsubr("%dimensions", 2, 0, 0, (scm_t_subr)variable_dimensions);
    scm_c_define_gsubr("%read", 4, 0, 0, (scm_t_subr)read_slab);
    scm_c_define_gsubr("%write", 5, 0, 0, (scm_t_subr)write_slab);
    scm_c_define_gsubr("%extend-digest", 2, 0, 0, (scm_t_subr)extend_digest);
}

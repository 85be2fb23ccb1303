/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The size of a classic NetCDF file, from the grammar in the NetCDF Users Guide:
 *
 *   header    = magic numrecs dim_list att_list var_list
 *   list      = tag count element...
 *   dimension = name length
 *   attribute = name type count values
 *   variable  = name count dimid... att_list type vsize begin
 *
 * A tag or type takes four bytes, and names and values are padded to four.  Sizes are summed
 * as doubles, which are exact for any real file and cannot overflow for a damaged one. */

#include "io/classic.h"

#include <math.h>
#include <netcdf.h>
#include <string.h>

typedef struct {
    int id;
    int status;    /* the first failure */
    double count;  /* bytes in a count, length or dimid */
    double offset; /* bytes in a file offset */
} Survey;

enum { WORD = 4 };

static void note(Survey *survey, int status)
{
    if (survey->status == NC_NOERR)
        survey->status = status;
}

static double padded(double bytes)
{
    return WORD * ceil(bytes / WORD);
}

static double name_size(const Survey *survey, const char *name)
{
    return survey->count + padded((double)strlen(name));
}

static double type_size(Survey *survey, nc_type type)
{
    size_t size = 0;
    note(survey, nc_inq_type(survey->id, type, NULL, &size));
    return (double)size;
}

static double attributes_size(Survey *survey, int variable)
{
    int attributes = 0;
    note(survey, nc_inq_varnatts(survey->id, variable, &attributes));
    double size = WORD + survey->count;
    for (int i = 0; i < attributes; i++) {
        char name[NC_MAX_NAME + 1] = "";
        nc_type type = NC_CHAR;
        size_t length = 0;
        note(survey, nc_inq_attname(survey->id, variable, i, name));
        note(survey, nc_inq_att(survey->id, variable, name, &type, &length));
        size += name_size(survey, name) + WORD + survey->count +
                padded((double)length * type_size(survey, type));
    }
    return size;
}

/* The entry of VARIABLE in the header, and its values. */
static double variable_size(Survey *survey, int variable)
{
    char name[NC_MAX_NAME + 1] = "";
    nc_type type = NC_CHAR;
    int rank = 0, dimensions[NC_MAX_VAR_DIMS];
    note(survey, nc_inq_var(survey->id, variable, name, &type, &rank, NULL, NULL));
    note(survey,
         rank > NC_MAX_VAR_DIMS ? NC_EMAXDIMS : nc_inq_vardimid(survey->id, variable, dimensions));
    double values = type_size(survey, type);
    for (int i = 0; i < rank && survey->status == NC_NOERR; i++) {
        size_t length = 0;
        note(survey, nc_inq_dimlen(survey->id, dimensions[i], &length));
        values *= (double)length;
    }
    return name_size(survey, name) + survey->count * (2 + rank) +
           attributes_size(survey, variable) + WORD + survey->offset + values;
}

int classic_least_size(int id, double *bytes)
{
    int format = 0, dimensions = 0, variables = 0;
    Survey survey = {.id = id, .status = nc_inq_format(id, &format)};
    *bytes = 0;
    if (format == NC_FORMAT_NETCDF4 || format == NC_FORMAT_NETCDF4_CLASSIC)
        return survey.status;

    survey.count = format == NC_FORMAT_64BIT_DATA ? 2 * WORD : WORD;
    survey.offset = format == NC_FORMAT_CLASSIC ? WORD : 2 * WORD;
    note(&survey, nc_inq(id, &dimensions, &variables, NULL, NULL));
    *bytes = 3 * (WORD + survey.count) + attributes_size(&survey, NC_GLOBAL);
    for (int i = 0; i < dimensions; i++) {
        char name[NC_MAX_NAME + 1] = "";
        note(&survey, nc_inq_dimname(id, i, name));
        *bytes += name_size(&survey, name) + survey.count;
    }
    for (int i = 0; i < variables; i++)
        *bytes += variable_size(&survey, i);
    return survey.status;
}

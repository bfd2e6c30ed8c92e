/* Reading numbers from an HDF5 file that any program wrote. */
#ifndef VP_STORE_DATASET_H
#define VP_STORE_DATASET_H

#include "store/h5.h"

typedef struct {
  const char *path;
  const char *name; /* NULL if the file has only one */
  /* Unless `values` is NULL, it gets the rows from `first` on, which must hold `count` numbers. */
  size_t first, rows, count;
  double *values;
  /* These are filled in. */
  int rank;
  hsize_t shape[VP_HDF5_MAX_RANK];
} vp_dataset;

vp_status vp_dataset_read(vp_dataset *dataset, vp_error *error);

#endif

;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; Datasets in ParaView's reader, which is that of VTK.

(use-modules (srfi srfi-1)
             (srfi srfi-64)
             (refmap)
             (tests experiment-support)
             (tests support))

(define python (python-with "vtkmodules.vtkIONetCDF"))

;; Prints (CLASS TIMES BOUNDS VALUES) of a variable at the last time.  The reader's settings
;; are its defaults, but for the choice of a grid.
(define script "
import sys
from vtkmodules.vtkIONetCDF import vtkNetCDFCFReader
reader = vtkNetCDFCFReader()
reader.SetFileName(sys.argv[1])
reader.UpdateInformation()
if len(sys.argv) > 3:
    reader.SetDimensions(sys.argv[3])
times = reader.GetOutputInformation(0).Get(reader.GetExecutive().TIME_STEPS())
reader.UpdateTimeStep(times[-1])
grid = reader.GetOutputDataObject(0)
array = grid.GetPointData().GetArray(sys.argv[2])
values = [array.GetValue(i) for i in range(array.GetNumberOfValues())]
lists = ['(' + ' '.join(map(repr, numbers)) + ')' for numbers in (times, grid.GetBounds(), values)]
print('(', grid.GetClassName(), *lists, ')')")

(define (as-vtk-reads . arguments)
  (call-with-input-string (command-output (run-command `(,python "-c" ,script ,@arguments))) read))

(define (last-values file name)
  (concatenate (array->list (dataset-ref file name #:frame -1))))

(define (test-reading file)
  (let ((cells (as-vtk-reads file "u"))
        (nodes (as-vtk-reads file "pressure" "(y_node, x_node)")))
    (test-equal "finds a flat grid and the times" '(vtkImageData (0. 0.1 0.2)) (take cells 2))
    (test-close "in its place" '((-31/32 31/32 -27/28 27/28 0 0) (-1 1 -1 1 0 0))
                (map third (list cells nodes)) #:absolute 1e-12)
    (test-equal "with the values of the last frame"
      (list (last-values file 'u) (last-values file 'pressure))
      (map fourth (list cells nodes)))))

(test-group-if python "VTK"
  (with-temporary-folder
   (run! (small-simulation) #:until 0.2 #:every 0.1 #:output "a.nc")
   (with-output-to-string (lambda () (for-each report! '(u+ u- verdict) '(1 (2 3) fine))))
   (test-reading "a.nc")
   (run! (small-simulation) #:until 0.2 #:every 0.1 #:output "single.nc" #:precision 'single)
   (test-reading "single.nc")))

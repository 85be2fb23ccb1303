;;; SPDX-License-Identifier: GPL-3.0-or-later
;;; A private one-node Slurm for tests, with its own configuration and munge key.

(define-module (tests slurm-cluster)
  #:use-module (ice-9 binary-ports)
  #:use-module (srfi srfi-1)
  #:use-module (tests support)
  #:export (slurm-possible?
            call-with-cluster
            queue))

(define (daemon name)
  (search-path (append (parse-path (getenv "PATH")) '("/usr/sbin" "/usr/local/sbin")) name))

(define (slurm-possible?)
  "Is Slurm installed, and can it be kept to loopback?  Its daemons listen either
everywhere or on the address of the host's name."
  (and (every daemon '("munged" "slurmctld" "slurmd"))
       (every program-available? '("sbatch" "scancel" "scontrol" "sinfo" "squeue"))
       (false-if-exception
        (every (lambda (info) (= (ash (sockaddr:addr (addrinfo:addr info)) -24) 127))
               (getaddrinfo (gethostname) #f 0 AF_INET)))))

(define (free-ports count)
  (let* ((sockets (list-tabulate count (lambda (_) (socket PF_INET SOCK_STREAM 0))))
         (ports (map (lambda (socket)
                       (bind socket AF_INET INADDR_LOOPBACK 0)
                       (sockaddr:port (getsockname socket)))
                     sockets)))
    (for-each close-port sockets)
    ports))

(define (configuration folder ports)
  (define host (first (string-split (gethostname) #\.)))
  (define user (passwd:name (getpwuid (getuid))))
  (define (setting name . parts)
    (apply string-append name "=" (map (lambda (part) (object->string part display)) parts)))
  (string-join
   (list "ClusterName=refmap"
         (setting "SlurmctldHost" host "(" (gethostname) ")")
         (setting "SlurmctldPort" (first ports))
         (setting "SlurmdPort" (second ports))
         "CommunicationParameters=NoCtldInAddrAny,NoInAddrAny"
         (setting "SlurmUser" user)
         (setting "SlurmdUser" user)
         (setting "AuthInfo" "socket=" folder "/munge.socket")
         (setting "StateSaveLocation" folder "/state")
         (setting "SlurmdSpoolDir" folder "/spool")
         (setting "SlurmctldPidFile" folder "/slurmctld.pid")
         (setting "SlurmdPidFile" folder "/slurmd.pid")
         "ProctrackType=proctrack/linuxproc"
         "TaskPlugin=task/none"
         "MailProg=/bin/true"
         "SelectType=select/cons_tres"
         "SelectTypeParameters=CR_CPU"
         "SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1"
         "SlurmdParameters=config_overrides"
         "ReturnToService=2"
         "MaxArraySize=3"
         (setting "NodeName" "node NodeAddr=" (gethostname) " NodeHostname=" host " CPUs=2")
         "PartitionName=usual Nodes=node Default=YES"
         "PartitionName=other Nodes=node")
   "\n" 'suffix))

(define (queue format)
  "List the tasks that wait or run, each as squeue prints it in FORMAT."
  (let ((listing (run-command (list "squeue" "--noheader" "--array" "--format" format))))
    (remove string-null? (string-split (command-output listing) #\newline))))

(define (call-with-daemon command ready? thunk)
  (let ((process (start-command (cons (daemon (car command)) (cdr command))))
        (ending #f))
    (define (stop!)
      (unless ending
        (kill (process-id process) SIGTERM)
        (set! ending (finish-command process #:timeout 60))))
    (dynamic-wind
      (const #t)
      (lambda ()
        (unless (wait-until ready? 30)
          (stop!)
          (error "a daemon did not start:" command ending))
        (thunk))
      stop!)))

(define (call-with-cluster proc)
  "Call PROC, with the ports of the daemons, while Slurm's commands address a new cluster.
It has two CPUs, the partitions usual and other, and arrays of at most three tasks."
  (define (idle?)
    (string-contains (command-output (run-command '("sinfo" "--noheader" "--format=%t"))) "idle"))
  (define (drain!)
    (run-command (list "scancel" "--user" (number->string (getuid))))
    (wait-until (lambda () (null? (queue "%i"))) 60))
  (call-with-temporary-folder
   (lambda (folder)
     (define (option name file) (string-append name "=" folder "/" file))
     (define ports (free-ports 2))
     (for-each mkdir '("state" "spool"))
     (chmod (write-file "munge.key" (call-with-input-file "/dev/urandom"
                                      (lambda (port) (get-bytevector-n port 128))))
            #o600)
     (write-file "slurm.conf" (configuration folder ports))
     (with-environment `(("SLURM_CONF" . ,(in-vicinity folder "slurm.conf")))
       (lambda ()
         (call-with-daemon
          (list "munged" "--foreground" "--force" (option "--key-file" "munge.key")
                (option "--socket" "munge.socket") (option "--pid-file" "munge.pid")
                (option "--seed-file" "munge.seed"))
          (lambda () (file-exists? "munge.socket"))
          (lambda ()
            (call-with-daemon
             '("slurmctld" "-D") (lambda () (file-exists? "state/clustername"))
             (lambda ()
               (call-with-daemon
                '("slurmd" "-D" "-N" "node") idle?
                (lambda () (dynamic-wind (const #t) (lambda () (proc ports)) drain!))))))))))))

//! A plugin's own thread for slow work. The framework's would abort a host that destroys an
//! instance with work queued.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::JoinHandle;
use std::time::Duration;

use cohear_dsp::Processor;
use crossbeam::channel::{RecvTimeoutError, Sender, unbounded};
use parking_lot::Mutex;

use crate::Session;

/// By then the audio thread has handed back what a job replaced.
const TIDY_AFTER: Duration = Duration::from_secs(1);

/// Gives the line to show when it is done, or why it failed.
pub type Job<P> = Box<dyn FnOnce(&Session<P>) -> Result<String, String> + Send>;

type Running<P> = (Sender<Job<P>>, JoinHandle<()>);

/// The thread starts with the first job, so an instance whose editor is never used has none.
pub struct Worker<P: Processor> {
    session: Arc<Session<P>>,
    running: Mutex<Option<Running<P>>>,
}

impl<P: Processor> Worker<P> {
    pub fn new(session: Arc<Session<P>>) -> Self {
        Self { session, running: Mutex::new(None) }
    }

    pub fn run(&self, doing: String, job: Job<P>) {
        self.session.begin_job(doing);
        let mut running = self.running.lock();
        if running.is_none() && !self.session.is_closing.load(Relaxed) {
            *running = self.spawn();
        }
        if running.as_ref().is_none_or(|(jobs, _)| jobs.send(job).is_err()) {
            self.session.end_job(Err("The system refused to start a thread.".to_owned()));
        }
    }

    fn spawn(&self) -> Option<Running<P>> {
        let (sender, jobs) = unbounded::<Job<P>>();
        let session = self.session.clone();
        let work = move || {
            loop {
                match jobs.recv_timeout(TIDY_AFTER) {
                    Ok(job) if !session.is_closing.load(Relaxed) => {
                        let result = catch_unwind(AssertUnwindSafe(|| job(&session)));
                        session.end_job(
                            result
                                .unwrap_or_else(|_| Err("That failed, and nothing was changed.".to_owned())),
                        );
                    }
                    Err(RecvTimeoutError::Timeout) => session.handoff.free_spent(),
                    _ => return,
                }
            }
        };
        Some((sender, std::thread::Builder::new().name("cohear-worker".to_owned()).spawn(work).ok()?))
    }

    /// Drops the jobs that wait, and joins the thread: the host may unload our code next.
    pub fn stop(&self) {
        self.session.is_closing.store(true, Relaxed);
        if let Some((jobs, thread)) = self.running.lock().take() {
            drop(jobs);
            let _ = thread.join();
        }
    }
}

// bench/models/timeouts.hit for Cimba. Prints the calls that were answered.
#include <cimba.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static const double horizon = 2e6;
static long answered;

static void* client(struct cmb_process* self, void* cpu) {
    while (cmb_time() < horizon) {
        cmb_process_hold(cmb_random_exponential(110));
        cmb_process_timer_add(self, 10, CMB_PROCESS_TIMEOUT);
        if (cmb_resource_acquire(cpu) == CMB_PROCESS_SUCCESS) {
            if (cmb_process_hold(cmb_random_exponential(1)) == CMB_PROCESS_SUCCESS) ++answered;
            cmb_resource_release(cpu);
        }
        cmb_process_timers_clear(self);
    }
    return NULL;
}

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

int main(void) {
    cmb_logger_flags_off(CMB_LOGGER_INFO);
    cmb_random_initialize(1);
    cmb_event_queue_initialize(0);
    struct cmb_resource* cpu = cmb_resource_create();
    cmb_resource_initialize(cpu, "cpu");
    for (int i = 0; i < 100; ++i) {
        struct cmb_process* process = cmb_process_create();
        cmb_process_initialize(process, "client", client, cpu, 0);
        cmb_process_start(process);
    }
    const double start = seconds();
    cmb_event_queue_execute();
    printf("{\"count\": %ld, \"seconds\": %f}\n", answered, seconds() - start);
    return 0;
}

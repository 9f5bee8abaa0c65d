// Walks from one room into the next, past three beeping machines, and writes what the ears hear:
//     walk rooms.obj walk.wav
#include <cohear.h>
#include <stdio.h>
#include <stdlib.h>

enum { RATE = 48000, BLOCK = 256, FRAMES = 4 * RATE, SOURCES = 3 };

// In the level's own coordinates, which have y up.
static const float FROM[3] = {-3, 1.6f, 0}, TO[3] = {3, 1.6f, 0}, AHEAD[3] = {1, 0, 0}, UP[3] = {0, 1, 0};
static const float PLACES[SOURCES][3] = {{-2, 1, -1.5f}, {1, 2, 1.5f}, {3.5f, 0.5f, -1}};

static CohearMessage message;

// Shows an error, or what Cohear had to guess.
static void check(CohearResult result) {
    if (message.text[0] || result) fprintf(stderr, "%s\n", message.text[0] ? message.text : cohear_result_text(result));
    if (result != COHEAR_OK) exit(1);
    message.text[0] = 0;
}

static void fail(const char *path) {
    perror(path);
    exit(1);
}

// A sawtooth that fades, with a pitch and a pace for each source.
static float beep(int source, int frame) {
    int period = 128 >> source, age = frame % (RATE / (2 + source));
    return age < 4096 ? ((float)(age % period) / (float)period - 0.5f) * (float)(4096 - age) / 16384 : 0;
}

int main(int count, char **paths) {
    if (count != 3) return fputs("usage: walk LEVEL OUT.wav\n", stderr), 2;
    FILE *file = fopen(paths[1], "rb");
    long bytes = file && fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
    void *contents = bytes < 0 ? NULL : malloc((size_t)bytes + 1);
    if (!contents || fseek(file, 0, SEEK_SET) || fread(contents, 1, (size_t)bytes, file) != (size_t)bytes) fail(paths[1]);
    fclose(file);

    // While the level loads.
    CohearMesh *mesh;
    CohearPreset *preset;
    CohearLevel *level;
    CohearScene *scene;
    CohearControl *control;
    CohearSceneSetup setup = {sizeof setup, RATE, SOURCES, 0};
    check(cohear_mesh_read(contents, (size_t)bytes, NULL, &mesh, &message));
    check(cohear_preset_factory(COHEAR_ROOM, "Default", &preset, &message));
    check(cohear_preset_set_mesh(preset, mesh));
    check(cohear_level_bake(preset, 0, &level, &message));
    check(cohear_preset_set_level(preset, level));
    check(cohear_scene_new(preset, &setup, &scene, &control, &message));
    free(contents), cohear_level_free(level), cohear_preset_free(preset);

    CohearListener listener = {sizeof listener, {0, 0, 0}, {0, 0, 0}};
    CohearSourceId ids[SOURCES];
    float at[3], ahead[3], up[3], sounds[SOURCES][BLOCK], ears[2 * BLOCK];
    const float *inputs[SOURCES] = {sounds[0], sounds[1], sounds[2]};
    check(cohear_mesh_direction_to_room(mesh, AHEAD, ahead));
    check(cohear_mesh_direction_to_room(mesh, UP, up));
    check(cohear_orientation(ahead, up, listener.degrees));

    // The header of a stereo WAV file of floats, on a little-endian machine.
    const uint32_t header[11] = {0x46464952, 36 + 8 * FRAMES, 0x45564157, 0x20746D66, 16, 0x20003,
                                 RATE,       8 * RATE,        0x200008,   0x61746164, 8 * FRAMES};
    if (!(file = fopen(paths[2], "wb")) || !fwrite(header, sizeof header, 1, file)) fail(paths[2]);

    for (int frame = 0; frame < FRAMES; frame += BLOCK) {
        // On the game's thread.
        for (int n = 0; n < 3; n++) at[n] = (float)(FROM[n] + (TO[n] - FROM[n]) * (double)frame / (int)FRAMES);
        check(cohear_mesh_point_to_room(mesh, at, listener.position_m));
        check(cohear_control_set_listener(control, &listener));
        for (int n = 0; n < SOURCES && frame == 0; n++) {
            CohearSource source = {sizeof source, {0, 0, 0}, {0, 0, 0}, 0, 0};
            check(cohear_mesh_point_to_room(mesh, PLACES[n], source.position_m));
            check(cohear_control_add(control, &source, 0, &ids[n]));
        }
        // On the audio thread.
        for (int n = 0; n < SOURCES * BLOCK; n++) sounds[n / BLOCK][n % BLOCK] = beep(n / BLOCK, frame + n % BLOCK);
        check(cohear_scene_process_interleaved(scene, ids, inputs, SOURCES, ears, 2 * BLOCK, BLOCK));
        if (!fwrite(ears, sizeof ears, 1, file)) fail(paths[2]);
    }
    cohear_scene_free(scene), cohear_control_free(control), cohear_mesh_free(mesh);
    if (fclose(file)) fail(paths[2]);
    return 0;
}

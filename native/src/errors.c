/* The names and words of the errors. The names are those of vocoder/errors.py. */
#include "common.h"

static const struct {
    const char *code, *text;
} ERRORS[] = {
    [PV_OK] = {"ok", "Nothing is wrong."},
    [-PV_INVALID_OPTION] = {"invalid_option", "An option is out of range, or at odds with another. Correct it."},
    [-PV_INVALID_AUDIO] = {"invalid_audio", "The recording holds no usable samples. Record it again."},
    [-PV_DOES_NOT_FIT] = {"does_not_fit", "The speech does not fit the bytes allowed. Allow more, or say less."},
    [-PV_LIMIT_EXCEEDED] = {"limit_exceeded", "The input is too long. Split it."},
    [-PV_NOT_A_BITSTREAM] = {"not_a_bitstream",
                             "The input is not a bitstream, or is damaged beyond recognition. Give an encoder's."},
    [-PV_DAMAGED] = {"damaged", "A packet is damaged. Ask for it again."},
    [-PV_TRUNCATED] = {"truncated", "The bitstream is cut short. Ask for it again."},
    [-PV_MISSING_SPEECH] = {"missing_speech", "Parts of the message are missing. Ask for them again."},
    [-PV_NEWER_FORMAT] = {"newer_format", "The bitstream is in a newer format than this version knows. Upgrade."},
    [-PV_WRONG_MODEL] = {"wrong_model", "The bitstream was made with another model. Give that one."},
    [-PV_INVALID_MODEL] = {"invalid_model",
                           "The model is damaged, incomplete or of another version. Write it with `vocoder export`."},
    [-PV_INVALID_TEXT] = {"invalid_text", "A text cannot be used. It must be UTF-8, and a transcript needs a word."},
    [-PV_NO_MEMORY] = {"no_memory", "There is not enough memory. Close other programs."},
};

static bool is_known(int error) { return error <= 0 && error > -PV_LENGTH(ERRORS); }

const char *pv_error_code(int error) { return is_known(error) ? ERRORS[-error].code : "error"; }

const char *pv_error_text(int error) { return is_known(error) ? ERRORS[-error].text : "The error is unknown."; }

// The types of file that Mote writes, and how to tell them by their content.
#pragma once

#include "os/files.h"

namespace mote {

struct FileType {
    std::string_view name;  ///< For messages, as in "a PNG image".
    /// `start` is the file's first bytes. A file of this type that was cut short counts too.
    bool (*matches)(const Path& file, std::string_view start);
};

namespace file_type {

/// These match a file from any program, and are for output names that the user spelt out.
extern const FileType vdb;
extern const FileType html;
extern const FileType junit;

/// These match only files that Mote wrote. They are for names that Mote chose, and for JSON, which has many uses.
extern const FileType own_vdb;
extern const FileType own_ply;
extern const FileType own_prt;
extern const FileType own_mtl;
extern const FileType stats;
extern const FileType manifest;
extern const FileType atlas;
extern const FileType contact_sheet;
extern const FileType watch_page;
extern const FileType reference;

/// By the extension, which must be that of an image, a movie, a model or a camera that Mote writes.
const FileType& of_picture_or_model(const Path& name);

}  // namespace file_type

}  // namespace mote
